import { type JsonObject, type Path, isObject } from '../json.js'
import { JsonSource } from '../json_source.js'
import type { Limits } from '../limits.js'
import { StudyError } from '../problems.js'

/** One object of a file, which knows the line of each of its values. */
export interface Entry {
  value: JsonObject
  lineOf(path?: Path): number
}

export interface Lines {
  entries: Entry[]
  faults: { message: string; line: number }[]
}

const STRING = /"(?:[^"\\]|\\.)*"/g
const BROKEN_TEXT =
  'A text has no closing quote on its line. JSON allows no line break inside a text: keep it on one line, with \\n or <br> for a break. A quote inside a text is written \\".'

/** Reads JSON Lines, and what people save as such: objects over several lines, or one list of them. */
export function readJsonLines(text: string, limits: Limits): Lines {
  const read: Lines = { entries: [], faults: [] }
  for (const { part, line, broken } of /^\s*\[/.test(text)
    ? [{ part: text, line: 1, broken: 0 }]
    : split(text)) {
    try {
      if (broken) throw new StudyError(BROKEN_TEXT, { line: broken - line + 1 })
      const source = new JsonSource(part, limits)
      const listed = Array.isArray(source.value)
      for (const [index, value] of [source.value].flat().entries()) {
        const lineOf = (path: Path = []): number =>
          line - 1 + source.locate(listed ? [index, ...path] : path).line
        if (isObject(value)) read.entries.push({ value, lineOf })
        else read.faults.push({ message: 'This has to be an object, in braces.', line: lineOf() })
      }
    } catch (error) {
      if (!(error instanceof StudyError)) throw error
      read.faults.push({ message: error.message, line: line - 1 + (error.place.line ?? 1) })
    }
  }
  return read
}

interface Part {
  part: string
  line: number
  /** The line on which a text is left open. */
  broken: number
}

/** After a fault, the next object is taken to begin at the next line that starts with a brace. */
function split(text: string): Part[] {
  const parts: Part[] = []
  let open: Part | undefined
  let [depth, ending] = [0, '']
  for (const [index, line] of text.split('\n').entries()) {
    const bare = line
      .replace(STRING, '0')
      .replace(/\/\/.*/, '')
      .trim()
    if (open && line.startsWith('{') && (open.broken || !/[,:[]/.test(ending))) open = undefined
    if (!open && !bare) continue
    if (!open) {
      parts.push((open = { part: '', line: index + 1, broken: 0 }))
      depth = 0
    }
    open.part += `${open.part && '\n'}${line}`
    if (open.broken) continue
    if (bare.includes('"')) open.broken = index + 1
    depth += bare.replace(/[^{[]/g, '').length - bare.replace(/[^}\]]/g, '').length
    ending = bare.at(-1) ?? ending
    if (depth > 0 || open.broken) continue
    open.part = open.part.trim().replace(/,$/, '')
    open = undefined
  }
  return parts
}
