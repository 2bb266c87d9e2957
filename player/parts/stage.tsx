import type { CSSProperties, ComponentChildren, VNode } from 'preact'
import type { Block, Placement } from '#protocol/frames/parameters'
import { TextBlock } from './blocks.js'

const PRESETS: Record<string, Omit<Placement, 'position'>> = {
  fill: { left: 0, top: 0, width: 100, height: 100 },
  left: { left: 2, top: 0, width: 30, height: 100 },
  center: { left: 35, top: 0, width: 30, height: 100 },
  right: { left: 68, top: 0, width: 30, height: 100 },
}

export function placed(placement: Placement): CSSProperties {
  const { left, top, bottom, width, height } = PRESETS[placement.position] ?? placement
  const percent = (value?: number): string | undefined =>
    value === undefined ? undefined : `${value}%`
  return {
    left: percent(left),
    top: percent(top),
    bottom: percent(bottom),
    width: percent(width),
    height: percent(height),
  }
}

export type ParentText = Block & { css: Record<string, string> }

export function hasText({ title, text, markdown, listblocks }: ParentText): boolean {
  return Boolean(title || text || markdown || listblocks.length)
}

/** The strip under the stimuli, with a note for the parent and the buttons. */
export function Strip({
  parentText,
  children,
}: {
  parentText: ParentText
  children: ComponentChildren
}): VNode {
  const css = Object.entries(parentText.css).map(([name, value]) => `${name}:${value}`)
  return (
    <div class="strip">
      {hasText(parentText) && (
        <div class="parent-text" style={css.join(';')} tabIndex={0} role="note">
          <TextBlock block={parentText} />
        </div>
      )}
      {children}
    </div>
  )
}
