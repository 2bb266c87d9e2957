import DOMPurify from 'dompurify'
import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'

// A link must not take the participant out of the study.
DOMPurify.addHook('afterSanitizeAttributes', (node) => {
  if (node.tagName !== 'A' || !node.hasAttribute('href')) return
  node.setAttribute('target', '_blank')
  node.setAttribute('rel', 'noopener noreferrer')
})

const BLOCK_TAG = /\s*\n\s*(?=<\/?(?:ul|ol|li|p|div|table|tr|td|th|tbody|thead|h\d)\b)/gi

export function sanitise(text: string): string {
  const laidOut = text
    .replace(BLOCK_TAG, '')
    .replaceAll('\n', '<br>')
    .replaceAll('\t', '&nbsp;'.repeat(4))
  return DOMPurify.sanitize(laidOut, {
    FORBID_TAGS: ['style', 'form', 'input', 'button', 'textarea', 'select'],
  })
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
  const clean = useMemo(() => sanitise(text), [text])
  if (!text) return null
  const Tag = inline ? 'span' : 'div'
  return (
    <Tag
      class={inline ? className : `prose ${className ?? ''}`}
      dangerouslySetInnerHTML={{ __html: clean }}
    />
  )
}
