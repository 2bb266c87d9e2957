import type { ComponentType } from 'preact'
import type { FrameDefinition } from '#protocol/frames/frame'
import type { Frame } from './frame.js'

export type View = ComponentType<{ frame: Frame }>

export interface Kind {
  definition: FrameDefinition
  View: View
}

declare global {
  /** Set by the kit, in a study that has frames of its own. */
  var studyhall: { frames: Map<string, FrameDefinition & { view: View }> } | undefined
}

/** Each kind is a file of its own, fetched only by studies that use it. */
export async function loadKind(kind: string): Promise<Kind> {
  const own = globalThis.studyhall?.frames.get(kind)
  if (own) return { definition: own, View: own.view }
  try {
    const { definition, default: View } = await import(`../views/${kind}.tsx`)
    return { definition, View }
  } catch {
    throw new Error(
      `The frame kind "${kind}" could not be loaded. Either the connection failed, or this player does not have it.`
    )
  }
}

export async function loadOwnCode(): Promise<void> {
  const address = (file: string): string => new URL(`own/${file}`, location.href).href
  const style = Object.assign(document.createElement('link'), {
    rel: 'stylesheet',
    href: address('frames.css'),
  })
  const styled = new Promise((resolve) => (style.onload = style.onerror = resolve))
  document.head.append(style)

  const [parts] = await Promise.all([import('../own_parts.js'), import(address('kit.js')), styled])
  Object.assign(globalThis.studyhall!, parts)
  await import(address('frames.js'))
}
