// The files of a live study's export, and the zip that holds them.
import { createHash } from 'node:crypto'
import { csvRows } from '#app/exports/csv'
import { type Table, latest, sparse, ultralong } from '#app/live/exports/layouts'
import { pageTimes } from '#app/live/exports/page_times'
import { payments } from '#app/live/exports/payments'
import { KINDS, type Kind, type ValueLog } from '#app/live/exports/value_log'
import type { ZipEntry } from '#app/storage/zip_stream'
import Cohort from '#models/cohort'
import type { Mode } from '#models/session'
import type Study from '#models/study'

export const FILE_TYPES = ['csv', 'jsonl'] as const
export type FileType = (typeof FILE_TYPES)[number]
export const LAYOUTS = { ultralong, sparse, latest }

const DICTIONARY = {
  '!context':
    'The file and line that made the write. "monitor" is a researcher, and "studyhall" the portal.',
  '!data': 'The value that was written.',
  '!field': 'The name of the value.',
  '!seq': 'Orders the writes of the whole site. In latest, it is that of the last write.',
  '!storage':
    'Whose value it is: player/<cohort>/<name>, group/<cohort>/<number> or session/<cohort>.',
  '!time': 'When it was written, in seconds since 1970 (UTC).',
  '!unavailable': 'TRUE where the value was deleted.',
  'id': "The session's number in its cohort. A value that holds a session shows this number.",
  'response_uuid': 'The same session in responses.json and the other exports.',
  'label': 'The label with which it came to a room. It can identify someone.',
  'group': 'The group that it joined last, as in !storage of group.csv.',
  'member_id': 'Its place in that group, from 0.',
  'round': 'Counts the rounds that have begun.',
  'round_nested': 'The round at each level of nested rounds.',
  'between_showed': 'The first page of each unit that between() chose.',
  'wait_credit': 'What it has earned by waiting.',
  '_uproot_dropout': 'TRUE once its browser has been away for too long, and FALSE if it came back.',
  '_uproot_settings': "The cohort's settings when newCohort ran.",
}

const README = `The values of a live study, in uproot's layouts. A player is one participant's session, a
session is a cohort, and a model is a group's chat.

ultralong/     a row for each write, with the value in !data
sparse/        the same rows, with the value in a column named after its field
latest/        a row for each owner, with its values at the end
latest_by_*/   a row for each owner and round, with what was written in that round
page_times     when each page was entered and left
payments       what each session has earned

Only sessions that consent lets you see are here, and only groups that are wholly made of them.
Decimals are exact. In CSV, text that a spreadsheet would run as a formula has an apostrophe in front.
DATA_DICTIONARY.json describes the columns, and SHA256SUMS shows whether a file is whole.
`

/** What a study's list of exports has beside the usual files. */
export async function liveExports(study: Study, mode: Mode): Promise<string[]> {
  const played = Cohort.query().where({ study_id: study.id, mode }).whereNotNull('revision_id')
  return (await played.first()) ? ['live.zip', 'payments.csv'] : []
}

/** Each table under its path, without an ending. */
export function tablesOf(log: ValueLog, by?: string): Map<string, () => Table> {
  const tables = new Map<string, () => Table>()
  for (const kind of Object.keys(KINDS) as Kind[]) {
    for (const [name, layout] of Object.entries(LAYOUTS))
      tables.set(`${name}/${kind}`, () => layout(log, kind))
    if (by) tables.set(`latest_by_${by}/${kind}`, () => latest(log, kind, by))
  }
  return tables.set('page_times', () => pageTimes(log)).set('payments', () => payments(log))
}

export async function* textOf({ columns, rows }: Table, type: FileType): AsyncGenerator<string> {
  if (type === 'csv') yield csvRows([columns])
  for await (const some of rows) {
    if (!some.length) continue
    yield type === 'jsonl'
      ? some.map((row) => `${JSON.stringify(row)}\n`).join('')
      : csvRows(
          some.map((row) =>
            columns.map((name) => (Object.hasOwn(row, name) ? cell(row[name]) : null))
          )
        )
  }
}

function cell(value: unknown): unknown {
  return typeof value === 'boolean' ? String(value).toUpperCase() : value
}

export async function* zipEntries(
  log: ValueLog,
  type: FileType,
  by?: string
): AsyncGenerator<ZipEntry> {
  const sums: string[] = []
  async function* summed(
    name: string,
    texts: AsyncIterable<string> | string[]
  ): AsyncGenerator<string> {
    const hash = createHash('sha256')
    for await (const text of texts) yield (hash.update(text), text)
    sums.push(`${hash.digest('hex')}  ${name}\n`)
  }
  const entry = (name: string, texts: AsyncIterable<string> | string[]): ZipEntry => ({
    name,
    content: summed(name, texts),
  })
  for (const [path, table] of tablesOf(log, by))
    yield entry(`${path}.${type}`, textOf(table(), type))
  yield entry('README.txt', [README])
  yield entry('DATA_DICTIONARY.json', [`${JSON.stringify(DICTIONARY, null, 2)}\n`])
  yield { name: 'SHA256SUMS', content: sums.join('') }
}
