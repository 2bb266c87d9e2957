import type { VNode } from 'preact'
import { useLayoutEffect, useMemo, useState } from 'preact/hooks'

const BLOCK_TAG = /\s*\n\s*(?=<\/?(?:ul|ol|li|p|div|table|tr|td|th|tbody|thead|h\d)\b)/gi
/** Any tag but these, which can do nothing while they have no attributes. */
const RICH = /<(?!\/?(?:b|i|u|em|strong|br|p|ul|ol|li) ?\/?>)/i

let sanitise: ((html: string) => string) | undefined

/** The sanitiser is a quarter of the player's weight, so only text that needs it fetches it. */
export async function prepareHtml(text: string): Promise<void> {
  if (!sanitise && RICH.test(text)) sanitise = (await import('./sanitise.js')).sanitise
}

function clean(text: string): string {
  const html = text
    .replace(BLOCK_TAG, '')
    .replaceAll('\n', '<br>')
    .replaceAll('\t', '&nbsp;'.repeat(4))
  if (!RICH.test(html)) return html
  return sanitise ? sanitise(html) : html.replace(/<\/?[a-z][^<>]*>/gi, ' ').replaceAll('<', '&lt;')
}

/** A researcher's text, with its ordinary formatting and nothing that runs. */
export function Html({
  text,
  inline,
  class: className,
}: {
  text: string
  inline?: boolean
  class?: string
}): VNode | null {
  const [, setReady] = useState(Boolean(sanitise))
  useLayoutEffect(
    () => void prepareHtml(text).then(() => setReady(Boolean(sanitise)), console.warn),
    [text]
  )
  const html = useMemo(() => clean(text), [text, sanitise])
  if (!text) return null
  const Tag = inline ? 'span' : 'div'
  return (
    <Tag
      class={inline ? className : `prose ${className ?? ''}`}
      dangerouslySetInnerHTML={{ __html: html }}
    />
  )
}
