import type { ComponentChildren, VNode } from 'preact'

/** A page of the player's own, outside any frame. */
export function Message({
  title,
  children,
}: {
  title: string
  children?: ComponentChildren
}): VNode {
  return (
    <main class="page message" aria-live="polite">
      <h1>{title}</h1>
      {children}
    </main>
  )
}
