import { framesCsv } from '#app/exports/frames'
import { eventsJsonl, responsesJson } from '#app/exports/json'
import { overviewCsv } from '#app/exports/overview'
import type { Selection } from '#app/exports/selection'

export interface Export {
  title: string
  description: string
  /** The part of the downloaded file's name after the study's. */
  suffix: string
  /** It can hold the optional columns. */
  hasColumns: boolean
  write(selection: Selection): AsyncGenerator<string>
}

export const EXPORTS = new Map<string, Export>(
  Object.entries({
    'overview.csv': {
      title: 'Overview',
      description: 'One row for each session: who took part, consent and conditions.',
      suffix: 'all-responses',
      hasColumns: true,
      write: overviewCsv,
    },
    'frames.csv': {
      title: 'Frame data',
      description: 'One row for each answer and event.',
      suffix: 'all-frames',
      hasColumns: false,
      write: framesCsv,
    },
    'responses.json': {
      title: 'Everything as JSON',
      description: "The overview with every frame's data, exactly as it was saved.",
      suffix: 'all-responses',
      hasColumns: true,
      write: responsesJson,
    },
    'events.jsonl': {
      title: 'Raw log',
      description: 'Every event that players sent, with the time it arrived.',
      suffix: 'all-events',
      hasColumns: true,
      write: eventsJsonl,
    },
  })
)

export function downloadName(name: string, selection: Selection): string {
  const { suffix, hasColumns } = EXPORTS.get(name)!
  const { study, mode, only, identifies } = selection
  const parts = [
    study.name.replace(/[^\p{L}\p{N}]/gu, '-').slice(0, 80),
    mode !== 'live' && mode,
    only ? suffix.replace('all', only) : suffix,
  ]
  return `${parts.filter(Boolean).join('_')}${hasColumns && identifies ? '-identifiable' : ''}.${name.split('.')[1]}`
}
