import { type Node, type ParseError, parseTree, printParseErrorCode, visit } from 'jsonc-parser'
import type { JsonObject, Path } from './json.js'
import { type Limits, describeLimit } from './limits.js'
import { StudyError } from './problems.js'

const SYNTAX: Record<string, string> = {
  CommaExpected: 'A comma is missing before this',
  ColonExpected: 'A colon is missing after the name',
  ValueExpected: 'A value is missing',
  PropertyNameExpected: 'A name in double quotes belongs here',
  CloseBraceExpected: 'A closing } is missing',
  CloseBracketExpected: 'A closing ] is missing',
  EndOfFileExpected: 'There is more text after the final closing bracket',
  UnexpectedEndOfString: 'A text has no closing quote on its line',
  InvalidEscapeCharacter: 'A backslash in a text has to be written twice',
  InvalidCharacter: 'A text holds a tab or control character; write a tab as \\t',
  InvalidSymbol: 'This is not JSON; names and texts need double quotes',
}

/** A JSON file, comments and final commas allowed, that knows the line of each value. */
export class JsonSource {
  readonly value: unknown
  /** Keys written twice in one object. The later one counts. */
  readonly duplicates: Path[] = []
  #root: Node
  #lineStarts: number[] = [0]

  constructor(text: string, limits: Limits) {
    for (const match of text.matchAll(/\n/g)) this.#lineStarts.push(match.index + 1)
    if (!text.trim()) throw new StudyError('The file is empty.', { line: 1 })
    refuseDeepNesting(text, limits)

    const errors: ParseError[] = []
    const root = parseTree(text, errors, { allowTrailingComma: true })
    if (errors.length || !root) {
      throw new StudyError(explain(text, errors[0]), { line: this.#lineAt(errors[0].offset) })
    }
    this.#root = root
    this.value = this.#read(root, [])
  }

  /** The line of the value at `path`, or of the nearest thing around it that was written. */
  locate(path: Path): { line: number; depth: number } {
    let node = this.#root
    let depth = 0
    for (const step of path) {
      const child =
        node.type === 'array'
          ? node.children?.[Number(step)]
          : node.children?.findLast((pair) => pair.children?.[0].value === step)?.children?.[1]
      if (!child) break
      node = child
      depth++
    }
    return { line: this.#lineAt(node.offset), depth }
  }

  #read(node: Node, path: Path): unknown {
    const children = node.children ?? []
    if (node.type === 'array') return children.map((item, i) => this.#read(item, [...path, i]))
    if (node.type !== 'object') return node.value

    const object: JsonObject = {}
    for (const pair of children) {
      const [name, value] = pair.children!
      const key = name.value as string
      if (key === '__proto__') {
        const line = this.#lineAt(name.offset)
        throw new StudyError('"__proto__" cannot be used as a name.', { line, path })
      }
      if (Object.hasOwn(object, key)) this.duplicates.push([...path, key])
      object[key] = this.#read(value, [...path, key])
    }
    return object
  }

  #lineAt(offset: number): number {
    return this.#lineStarts.findLastIndex((start) => start <= offset) + 1
  }
}

/** The parser recurses, so depth is checked before it can exhaust the stack. */
function refuseDeepNesting(text: string, limits: Limits): void {
  let depth = 0
  const open = (_offset: number, _length: number, line: number): void => {
    if (++depth <= limits.protocolDepth) return
    const message = `The nesting is deeper than the limit of ${describeLimit(limits, 'protocolDepth')}.`
    throw new StudyError(message, { line: line + 1 })
  }
  const close = (): void => void depth--
  visit(text, { onObjectBegin: open, onArrayBegin: open, onObjectEnd: close, onArrayEnd: close })
}

function explain(text: string, { error, offset }: ParseError): string {
  const found = text.slice(offset, offset + 30).split('\n')[0]
  if (/^[“”‘’„]/.test(found)) {
    return `Curly quotes (“ ”) stand where JSON needs straight ones ("), near: ${found}`
  }
  if (found.startsWith('\u00a0')) return 'A non-breaking space stands where JSON needs a plain one.'
  const cause = SYNTAX[printParseErrorCode(error)] ?? 'This is not valid JSON'
  return found.trim() ? `${cause}, near: ${found}` : `${cause}.`
}
