import { autocompletion, closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete'
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands'
import { css } from '@codemirror/lang-css'
import { html } from '@codemirror/lang-html'
import { javascript, javascriptLanguage } from '@codemirror/lang-javascript'
import {
  HighlightStyle,
  bracketMatching,
  foldGutter,
  indentOnInput,
  syntaxHighlighting,
} from '@codemirror/language'
import { lintGutter, lintKeymap, setDiagnostics } from '@codemirror/lint'
import { searchKeymap } from '@codemirror/search'
import { EditorState, type Extension } from '@codemirror/state'
import { EditorView, hoverTooltip, keymap, lineNumbers } from '@codemirror/view'
import { tags } from '@lezer/highlight'
import type { ComponentChildren } from 'preact'
import { useEffect, useLayoutEffect, useRef } from 'preact/hooks'
import type { Problem } from '#protocol/problems'
import { completeKind, completeProtocol, diagnose, helpAt } from './hints.js'

const PAUSE_MS = 300

const COLOURS = HighlightStyle.define([
  { tag: [tags.string, tags.attributeValue], color: 'var(--good)' },
  { tag: [tags.keyword, tags.tagName, tags.propertyName], color: 'var(--accent)' },
  { tag: [tags.number, tags.bool, tags.null], color: 'var(--warn)' },
  { tag: tags.comment, color: 'var(--faint)', fontStyle: 'italic' },
])

const THEME = EditorView.theme({
  '&': { height: '100%', fontSize: '0.85rem' },
  '.cm-scroller': { fontFamily: 'var(--mono)', lineHeight: '1.5' },
  '.cm-content': { caretColor: 'var(--text)' },
  '.cm-gutters, .cm-panels': { background: 'var(--sunken)', color: 'var(--faint)', border: '0' },
  '.cm-tooltip': {
    background: 'var(--surface)',
    border: '1px solid var(--edge)',
    maxWidth: '24rem',
  },
  // CodeMirror's own marks are data: pictures, which the portal's policy forbids.
  '.cm-lintRange': {
    backgroundImage: 'none !important',
    textDecoration: 'underline wavy var(--warn)',
  },
  '.cm-lintRange-error': { textDecorationColor: 'var(--bad)' },
  '.cm-lint-marker': {
    content: 'normal !important',
    borderRadius: '50%',
    background: 'var(--warn)',
    scale: '0.7',
  },
  '.cm-lint-marker-error': { background: 'var(--bad)' },
  '.help': { margin: '0', padding: '0.4rem 0.6rem' },
})

function languageOf(path: string): Extension {
  const ending = path.split('.').at(-1)!.toLowerCase()
  // A protocol may have comments and final commas, which the grammar of JSON has not.
  const json = javascriptLanguage.configure({ top: 'SingleExpression' })
  if (path === 'protocol.json') return [json, autocompletion({ override: [completeProtocol] })]
  if (ending === 'json') return json
  if (ending === 'css') return [css(), autocompletion()]
  if (ending.startsWith('htm')) return [html(), autocompletion()]
  if (!/^m?[jt]sx?$/.test(ending)) return []
  return [
    javascript({ jsx: ending !== 'ts', typescript: ending.startsWith('t') }),
    javascriptLanguage.data.of({ autocomplete: completeKind }),
    autocompletion(),
  ]
}

interface Props {
  path: string
  text: string
  /** Undefined while the text has changed since they were found. */
  problems?: Problem[]
  /** The cursor goes to this line whenever another object is given. */
  goTo?: { line: number }
  readOnly: boolean
  onInput(text: string): void
}

/** One file in CodeMirror. Give it the path as its key. */
export function Code(props: Props): ComponentChildren {
  const { path, text, problems, goTo, readOnly } = props
  const host = useRef<HTMLDivElement>(null)
  const view = useRef<EditorView>(null)
  const latest = useRef(props)
  latest.current = props

  useLayoutEffect(() => {
    // In a shadow root its styles need no inline <style>, which the portal's policy forbids.
    const root = host.current!.attachShadow({ mode: 'open' })
    view.current = new EditorView({
      ...{ root, parent: root, doc: text },
      extensions: [
        ...[lineNumbers(), foldGutter(), lintGutter(), history(), indentOnInput()],
        ...[bracketMatching(), closeBrackets(), syntaxHighlighting(COLOURS), THEME],
        ...[languageOf(path), EditorView.lineWrapping, EditorState.readOnly.of(readOnly)],
        keymap.of([
          ...closeBracketsKeymap,
          ...defaultKeymap,
          ...historyKeymap,
          ...searchKeymap,
          ...lintKeymap,
        ]),
        hoverTooltip((at, pos) => helpAt(at, pos, path === 'protocol.json')),
        EditorView.contentAttributes.of({ 'aria-label': path, 'tabindex': '0' }),
        EditorView.updateListener.of(({ docChanged, state }) => {
          const now = docChanged ? state.doc.toString() : latest.current.text
          if (now !== latest.current.text.replace(/\r\n?/g, '\n') && docChanged)
            latest.current.onInput(now)
        }),
      ],
    })
    return () => view.current!.destroy()
  }, [])

  useLayoutEffect(() => {
    const { doc } = view.current!.state
    if (doc.toString() !== text)
      view.current!.dispatch({ changes: { from: 0, to: doc.length, insert: text } })
  }, [text])

  useEffect(() => {
    const timer = setTimeout(() => {
      const { state } = view.current!
      view.current!.dispatch(
        setDiagnostics(state, diagnose(state.doc, path.endsWith('.json'), problems ?? []))
      )
    }, PAUSE_MS)
    return () => clearTimeout(timer)
  }, [text, JSON.stringify(problems)])

  useEffect(() => {
    if (!goTo) return
    const { doc } = view.current!.state
    const { from } = doc.line(Math.min(goTo.line, doc.lines))
    view.current!.dispatch({
      selection: { anchor: from },
      effects: EditorView.scrollIntoView(from, { y: 'start' }),
    })
  }, [goTo])

  return <div class="source" ref={host} />
}
