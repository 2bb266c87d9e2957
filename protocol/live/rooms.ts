// What a room can be called, and whom it can be told to expect.
import { StudyError } from '../problems.js'

export const ROOM_NAME = /^[A-Za-z0-9][\w-]{0,63}$/
export const NAME_RULE = 'up to 64 letters, digits, - and _, and start with a letter or digit'
export const MOST_SEATS = 10_000

const LABEL = /^[\w.-]{1,128}$/
const MOST_LABELS = 100_000
const HEADER = /^(participant[ _-]?)?(labels?|(access[ _-]?)?codes?)$/i

export function isLabel(text: string): boolean {
  return LABEL.test(text)
}

/** Checks a list of labels. `placeOf` says where the one at an index was written. */
export function checkLabels(
  labels: unknown[],
  placeOf = (index: number): string => `Label ${index + 1}`
): string[] {
  if (labels.length > MOST_LABELS)
    throw new StudyError(`A room can have at most ${MOST_LABELS.toLocaleString('en-GB')} labels.`)
  const seen = new Set<string>()
  for (const [index, given] of labels.entries()) {
    const label = typeof given === 'string' ? given : JSON.stringify(given)
    const subject = `${placeOf(index)}: "${label.slice(0, 140)}"`
    if (!isLabel(label) || !['string', 'number'].includes(typeof given))
      throw new StudyError(`${subject} is no label. Use up to 128 of A-Z a-z 0-9 . _ and -.`)
    if (seen.has(label)) throw new StudyError(`${subject} is there twice.`)
    seen.add(label)
  }
  return [...seen]
}

/** Reads labels that were pasted or saved from a spreadsheet: one column, or one row. */
export function labelsIn(text: string): string[] {
  const rows = text
    .split(/\r\n|[\r\n\u2028\u0085]/)
    .map((line, index) => ({
      line: index + 1,
      cells: line
        .replace(/[\u200b-\u200f\ufeff]/g, '')
        .replace(/^"?sep=."?$/i, '')
        .split(/[,;\t|]/)
        .map((cell) =>
          cell
            .trim()
            .replace(/^=?"(.*)"$|^'(.*?)'?$/, '$1$2')
            .trim()
        )
        .filter(Boolean),
    }))
    .filter(({ cells }) => cells.length)
  if (rows[0]?.cells.length === 1 && HEADER.test(rows[0].cells[0])) rows.shift()
  // Taken for no labels, this would open the room to anyone.
  if (!rows.length && text.trim()) throw new StudyError('The list holds no labels.')

  // A second column would be names or notes, and must not become a way in.
  const wide = rows.length > 1 && rows.find(({ cells }) => cells.length > 1)
  if (wide)
    throw new StudyError(
      `Line ${wide.line} has several columns. Keep only the one with the labels.`
    )
  return checkLabels(
    rows.flatMap(({ cells }) => cells),
    (index) => `Line ${(rows[index] ?? rows[0]).line}`
  )
}
