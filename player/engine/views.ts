import type { ComponentType } from 'preact'
import type { Frame } from './frame.js'

export type View = ComponentType<{ frame: Frame }>

const loaded = new Map<string, Promise<View>>()

/** Each kind's view is a file of its own, fetched only by studies that use it. */
export function loadView(kind: string): Promise<View> {
  const view =
    loaded.get(kind) ?? import(`../views/${kind}.tsx`).then((module) => module.default as View)
  loaded.set(kind, view)
  view.catch(() => loaded.delete(kind))
  return view
}
