import type { ComponentChildren } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { GALLERY, type GalleryItem } from '#protocol/frames/gallery'
import { Input } from './input.js'

export function Gallery({
  add,
  close,
}: {
  add(item: GalleryItem): void
  close(): void
}): ComponentChildren {
  const dialog = useRef<HTMLDialogElement>(null)
  const [wanted, setWanted] = useState('')
  useLayoutEffect(() => dialog.current!.showModal(), [])
  const fits = ({ title, about, kind }: GalleryItem): boolean =>
    `${title} ${about} ${kind}`.toLowerCase().includes(wanted.trim().toLowerCase())
  const groups = GALLERY.map(([heading, items]) => [heading, items.filter(fits)] as const).filter(
    ([, items]) => items.length
  )

  return (
    <dialog ref={dialog} class="dialog large kinds" aria-label="Add a frame" onClose={close}>
      <h2>Add a frame</h2>
      <Input label="Search" value={wanted} onInput={setWanted} />
      {groups.map(([heading, items]) => (
        <section>
          <h3>{heading}</h3>
          <div class="tiles">
            {items.map((item) => (
              <div>
                <button type="button" onClick={() => add(item)}>
                  {item.title}
                </button>
                <span class="hint">{item.about}</span>
              </div>
            ))}
          </div>
        </section>
      ))}
      {!groups.length && <p>No frame fits that.</p>}
      <div class="actions">
        <button type="button" class="button" onClick={close}>
          Cancel
        </button>
      </div>
    </dialog>
  )
}
