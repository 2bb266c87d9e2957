import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete'
import type { Diagnostic } from '@codemirror/lint'
import type { Text } from '@codemirror/state'
import type { EditorView, Tooltip } from '@codemirror/view'
import { getLocation, parse } from 'jsonc-parser'
import { ABOUT_KINDS, describeField, fieldAt } from '#protocol/assist'
import { valueAt } from '#protocol/edits'
import type { Field } from '#protocol/frames/fields'
import { JsonSource } from '#protocol/json_source'
import { DEFAULT_LIMITS } from '#protocol/limits'
import type { Problem, StudyError } from '#protocol/problems'

/** Completion, hover help and problems, for CodeMirror. */

const EMPTY: Partial<Record<Field['type'], string>> = {
  list: '[]',
  object: '{}',
  record: '{}',
  frame: '{}',
  number: '0',
}

export function completeProtocol(context: CompletionContext): CompletionResult | null {
  const typed = context.matchBefore(/"[\w -]*|[\w-]+/)
  if (!typed && !context.explicit) return null
  const [text, from] = [context.state.doc.toString(), typed?.from ?? context.pos]
  const { path, isAtPropertyKey, previousNode: node } = getLocation(text, context.pos)
  const quoted = Boolean(typed?.text.startsWith('"'))
  // What was matched may begin at a text's closing quote, or in its middle.
  if (node && node.offset < from && from < node.offset + node.length) return null
  const end =
    context.pos + (quoted ? (/^[\w -]*"/.exec(text.slice(context.pos))?.[0].length ?? 0) : 0)
  const option = (
    label: string,
    insert: string,
    more: Partial<Completion>,
    back = 0
  ): Completion => ({
    ...{ label, ...more },
    apply: (view) =>
      view.dispatch({
        changes: { from, to: end, insert },
        selection: { anchor: from + insert.length - back },
      }),
  })
  const offer = (options: Completion[]): CompletionResult => ({
    from: from + Number(quoted),
    options,
  })

  // The half-written word would upset the parser, and hide the frame's kind if that comes later.
  const named = /^\s*:/.test(text.slice(end))
  const whole = isAtPropertyKey && !named ? text.slice(0, from) + text.slice(end) : text
  const protocol: unknown = parse(whole)
  if (!isAtPropertyKey) {
    const field = fieldAt(protocol, path)
    if (field?.type === 'flag')
      return offer(['true', 'false'].map((word) => option(word, word, {})))
    const values = field?.options ?? []
    return offer(
      values.map((value) => option(value, JSON.stringify(value), { info: ABOUT_KINDS.get(value) }))
    )
  }
  const present = named ? {} : Object(valueAt(protocol, path.slice(0, -1)))
  const fields = Object.entries(fieldAt(protocol, path.slice(0, -1))?.fields ?? {})
  return offer(
    fields
      .filter(([name]) => !(name in present))
      .map(([name, field]) => {
        const value = field.type === 'flag' ? String(!field.default) : (EMPTY[field.type] ?? '""')
        const more = { info: describeField(field) || undefined }
        if (named) return option(name, `"${name}"`, more)
        const comma = /^\s*"/.test(text.slice(end)) ? ',' : ''
        return option(
          name,
          `"${name}": ${value}${comma}`,
          more,
          comma.length + Number(/^["[{]/.test(value))
        )
      })
  )
}

/** In a script, only the names of kinds can be told. */
export function completeKind(context: CompletionContext): CompletionResult | null {
  const typed = context.matchBefore(/exp-[\w-]*/)
  return (
    typed && {
      from: typed.from,
      options: [...ABOUT_KINDS].map(([label, info]) => ({ label, info })),
    }
  )
}

export function helpAt(view: EditorView, pos: number, isProtocol: boolean): Tooltip | null {
  const { doc } = view.state
  const line = doc.lineAt(pos)
  const word = [...line.text.matchAll(/[\w-]+/g)].find(
    ({ 0: text, index }) => index <= pos - line.from && pos - line.from <= index + text.length
  )
  let help = word?.[0].startsWith('exp-') ? ABOUT_KINDS.get(word[0]) : undefined
  if (!help && isProtocol) {
    const { path, isAtPropertyKey } = getLocation(doc.toString(), pos)
    const field = isAtPropertyKey && fieldAt(parse(doc.toString()), path)
    help = field ? describeField(field) : undefined
  }
  const create = () => ({
    dom: Object.assign(document.createElement('p'), { className: 'help', textContent: help }),
  })
  return help ? { pos, create } : null
}

/** A slip in JSON shows at once. The rest is what the server found in the text when it was saved. */
export function diagnose(doc: Text, isJson: boolean, problems: Problem[]): Diagnostic[] {
  const at = (
    number: number | null | undefined,
    severity: Problem['severity'],
    message: string
  ): Diagnostic => {
    const { from, to, text } = doc.line(Math.min(number ?? 1, doc.lines))
    return { from: Math.min(from + text.search(/\S|$/), to), to, severity, message }
  }
  try {
    if (isJson) new JsonSource(doc.toString(), DEFAULT_LIMITS)
  } catch (error) {
    return [at((error as StudyError).place?.line, 'error', (error as Error).message)]
  }
  return problems.map(({ line, severity, message }) => at(line, severity, message))
}
