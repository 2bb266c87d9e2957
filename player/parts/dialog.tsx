import type { ComponentChildren, VNode } from 'preact'
import { useRef } from 'preact/hooks'
import { useStart } from './hooks.js'

export function Dialog({
  title,
  onClose,
  children,
}: {
  title: string
  onClose(): void
  children: ComponentChildren
}): VNode {
  const dialog = useRef<HTMLDialogElement>(null)
  useStart(() => dialog.current!.showModal())
  return (
    <dialog ref={dialog} aria-label={title} onClose={onClose}>
      {children}
    </dialog>
  )
}
