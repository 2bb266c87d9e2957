import { type JsonObject, isObject } from '#protocol/json'

const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i

/**
 * Rows as Lookit writes them: CRLF, text in quotes, True and False. Each starts with the cells `before`.
 * A CSV library would take most of an export's time.
 */
export function csvRows(rows: unknown[][], before: unknown[] = []): string {
  const start = before.map((value) => `${cell(value)},`).join('')
  let csv = ''
  const cells: string[] = []
  let above: unknown[] = []
  for (const row of rows) {
    // Most cells are the same as the one above.
    for (let at = 0; at < row.length; at++)
      if (at >= above.length || row[at] !== above[at]) cells[at] = cell(row[at])
    cells.length = row.length
    csv += `${start}${cells.join()}\r\n`
    above = row
  }
  return csv
}

/** An apostrophe keeps a spreadsheet from running a participant's text as a formula. */
function cell(value: unknown): string {
  if (typeof value === 'number') return String(value)
  if (typeof value === 'boolean') return value ? 'True' : 'False'
  const text =
    typeof value === 'string' ? value : value === null ? '' : (JSON.stringify(value) ?? '')
  const guard = FORMULA.test(text) && !NUMBER.test(text) ? "'" : ''
  return `"${guard}${text.includes('"') ? text.replaceAll('"', '""') : text}"`
}

/** Every value inside `value`, under its dotted path. */
export function flatten(
  value: unknown,
  path = '',
  found: [string, unknown][] = []
): [string, unknown][] {
  const keys = Array.isArray(value) || isObject(value) ? Object.keys(value) : []
  if (!keys.length && value !== undefined) found.push([path, value])
  for (const key of keys) flatten((value as JsonObject)[key], path ? `${path}.${key}` : key, found)
  return found
}
