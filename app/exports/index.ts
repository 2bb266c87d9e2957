import { demographicColumns, demographicsCsv, demographicsJson } from '#app/exports/demographics'
import { describeOverview, dictionaryCsv, framesDictionaryCsv } from '#app/exports/dictionaries'
import { frameFiles, framesCsv } from '#app/exports/frames'
import { eventsJsonl, responsesJson } from '#app/exports/json'
import { childColumns, childrenCsv, overviewCsv } from '#app/exports/overview'
import { psychDs } from '#app/exports/psychds'
import type { Selection } from '#app/exports/selection'
import { zipStream } from '#app/storage/zip_stream'

export interface Export {
  /** Files with the same title are offered together. */
  title: string
  /** The part of the downloaded file's name after the study's. */
  suffix: string
  write(selection: Selection): AsyncIterable<string | Uint8Array>
  /** The chosen columns that it holds, which decide whether its name says "identifiable". */
  columns?(selection: Selection): { identifies?: boolean }[]
}

export const ABOUT: Record<string, string> = {
  'Overview': 'One row for each session: who took part, consent and conditions.',
  'Frame data': 'One row for each answer and event, in one file or a file for each session.',
  'Children': 'One row for each child, from their first session.',
  'Demographics': "What each session's family had said about itself by then.",
  'Everything':
    'A Psych-DS dataset; the overview with all frame data, exactly as it was saved; and the raw log.',
}

const all: Export['columns'] = ({ columns }) => columns
const file = (
  name: string,
  title: string,
  suffix: string,
  write: Export['write'],
  columns?: Export['columns']
): [string, Export] => [name, { title, suffix, write, columns }]

// prettier-ignore
export const EXPORTS = new Map([
  file('overview.csv', 'Overview', '_all-responses', overviewCsv, all),
  file('overview-dict.csv', 'Overview', '_all-responses-dict', (chosen) => dictionaryCsv(describeOverview(chosen))),
  file('frames.csv', 'Frame data', '_all-frames', framesCsv),
  file('frames.zip', 'Frame data', '_framedata_per_session', (chosen) => zipStream(frameFiles(chosen))),
  file('frames-dict.csv', 'Frame data', '_all-frames-dict', framesDictionaryCsv),
  file('children.csv', 'Children', '_all-children', childrenCsv, childColumns),
  file('children-dict.csv', 'Children', '_all-children-dict', (chosen) => dictionaryCsv(childColumns(chosen))),
  file('demographics.csv', 'Demographics', '_all-demographic-snapshots', demographicsCsv, demographicColumns),
  file('demographics.json', 'Demographics', '_all-demographic-snapshots', demographicsJson, demographicColumns),
  file('demographics-dict.csv', 'Demographics', '_all-demographic-snapshots-dict', (chosen) => dictionaryCsv(demographicColumns(chosen))),
  file('psychds.zip', 'Everything', '--psychds', (chosen) => zipStream(psychDs(chosen)), all),
  file('responses.json', 'Everything', '_all-responses', responsesJson, all),
  file('events.jsonl', 'Everything', '_all-events', eventsJsonl, all),
])

export function downloadName(name: string, selection: Selection): string {
  const { suffix, columns } = EXPORTS.get(name)!
  const { mode, only, fileStem } = selection
  const identifies = columns && selection.identifies(columns(selection))
  return `${fileStem}${mode === 'live' ? '' : `_${mode}`}${only ? suffix.replace('all', only) : suffix}${identifies ? '-identifiable' : ''}.${name.split('.')[1]}`
}
