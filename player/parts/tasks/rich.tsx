import type { VNode } from 'preact'
import { ICON } from '#protocol/frames/tasks/trial'
import { Html } from '../html.js'

/** A trial list's text, in which `<icon>` holds the path of a small picture. */
export function Rich({ text, inline }: { text: string; inline?: boolean }): VNode {
  const html = text
    .replace(ICON, '<img class="icon" src="$1" alt="">')
    .replace(/<(\/?)h1\b/gi, '<$1h2')
  return <Html inline={inline} text={html} />
}
