import { stringify } from 'csv-stringify/sync'
import { isObject } from '#protocol/json'

const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i

/** Rows as Lookit writes them: CRLF, text in quotes, True and False. */
export function csvRows(rows: unknown[][]): string {
  return stringify(
    rows.map((row) => row.map(cell)),
    {
      record_delimiter: 'windows',
      quoted_string: true,
      quoted_empty: true,
      cast: { boolean: (yes) => (yes ? 'True' : 'False') },
    }
  )
}

/** An apostrophe keeps a spreadsheet from running a participant's text as a formula. */
function cell(value: unknown): string | number | boolean {
  if (typeof value === 'number' || typeof value === 'boolean') return value
  const text =
    typeof value === 'string' ? value : value === null ? '' : (JSON.stringify(value) ?? '')
  return FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text
}

/** Every value inside `value`, under its dotted path. */
export function flatten(value: unknown, path = ''): [string, unknown][] {
  const entries = Array.isArray(value) || isObject(value) ? Object.entries(value) : []
  if (!entries.length) return value === undefined ? [] : [[path, value]]
  return entries.flatMap(([key, item]) => flatten(item, path ? `${path}.${key}` : key))
}
