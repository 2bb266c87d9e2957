import {
  type ParseError,
  applyEdits,
  findNodeAtLocation,
  modify,
  parse,
  parseTree,
} from 'jsonc-parser'
import { type JsonObject, type Path, isObject } from './json.js'
import { type Protocol, asProtocol } from './resolver/resolve.js'
import { EXIT_SURVEY } from './run.js'

/** Changes to a protocol's text that leave the rest of it, comments included, as it was written. */

const LAYOUT = { formattingOptions: { insertSpaces: true, tabSize: 2, eol: '\n' } }

/** Null while the text is no protocol. */
export function readProtocol(text: string): Protocol | null {
  const errors: ParseError[] = []
  try {
    const value: unknown = parse(text, errors, { allowTrailingComma: true })
    return errors.length ? null : asProtocol(value)
  } catch {
    return null
  }
}

export function valueAt(root: unknown, path: Path): unknown {
  return path.reduce<unknown>((at, step) => (at as JsonObject | undefined)?.[step], root)
}

/** Undefined removes the value. */
export function setValue(text: string, path: Path, value: unknown): string {
  const wanted = changed(parse(text), path, value)
  const attempt = (): string => {
    const node = findNodeAtLocation(parseTree(text)!, path)
    return !node && value === undefined ? text : applyEdits(text, modify(text, path, value, LAYOUT))
  }
  try {
    const edited = attempt()
    const errors: ParseError[] = []
    const got: unknown = parse(edited, errors, { allowTrailingComma: true })
    if (!errors.length && JSON.stringify(got) === JSON.stringify(wanted)) return edited
  } catch {
    // Written again below.
  }
  // The library slips on final commas, doubled keys and missing parents. Then the parent is written anew.
  if (!path.length) return JSON.stringify(wanted, null, 2)
  return setValue(text, path.slice(0, -1), valueAt(wanted, path.slice(0, -1)))
}

function changed(at: unknown, [step, ...rest]: Path, value: unknown): unknown {
  if (step === undefined) return value
  if (typeof step === 'string')
    return {
      ...(isObject(at) && at),
      [step]: changed(isObject(at) ? at[step] : undefined, rest, value),
    }
  const list: unknown[] = Array.isArray(at) ? at : []
  const item = changed(list[step], rest, value)
  return list.toSpliced(step, 1, ...(item === undefined ? [] : [item]))
}

export function moved<T>(items: T[], from: number, to: number): T[] {
  return items.toSpliced(from, 1).toSpliced(to, 0, items[from])
}

/** Adds a frame at a position of the sequence or, without one, before the exit survey. */
export function addFrame(
  text: string,
  title: string,
  frame: JsonObject,
  position?: number
): { text: string; name: string; position: number } {
  const { frames, sequence } = readProtocol(text)!
  const stem = title
    .toLowerCase()
    .replaceAll("'", '')
    .replace(/[^a-z\d]+/g, '-')
  let name = stem
  for (let count = 2; name in frames; count++) name = `${stem}-${count}`
  const exit = sequence.findIndex(
    (entry) => valueAt(frames, [String(entry), 'kind']) === EXIT_SURVEY
  )
  const at = Math.min(position ?? Infinity, exit < 0 ? sequence.length : exit)
  const defined = setValue(text, ['frames', name], frame)
  return {
    text: setValue(defined, ['sequence'], sequence.toSpliced(at, 0, name)),
    name,
    position: at,
  }
}

/** Its definition goes too, unless something else names it. */
export function removeFrame(text: string, position: number): string {
  const { frames, sequence } = readProtocol(text)!
  const name = String(sequence[position])
  const { [name]: removed, ...others } = frames
  const named = Object.values(others).flatMap((frame) => valueAt(frame, ['options']) ?? [])
  const shorter = setValue(text, ['sequence', position], undefined)
  const used = [...sequence.toSpliced(position, 1), ...named].includes(name)
  return used ? shorter : setValue(shorter, ['frames', name], undefined)
}
