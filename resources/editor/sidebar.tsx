import type { ComponentChildren } from 'preact'
import { useState } from 'preact/hooks'
import { addFrame, moved, removeFrame, setValue, valueAt } from '#protocol/edits'
import { assetPath, isText } from '#protocol/file_kinds'
import { type GalleryItem, titleOf } from '#protocol/frames/gallery'
import type { Protocol } from '#protocol/resolver/resolve'
import { Gallery } from './gallery.js'
import { Arrange, Input } from './input.js'
import type { Workspace } from './workspace.js'

export const PROTOCOL = 'protocol.json'
const MOST_LISTED = 300

interface Props {
  workspace: Workspace
  readOnly: boolean
  chosen?: string
  choose(name: string): void
}

/** The protocol's sequence, to pick from, add to and reorder. */
export function Sequence({
  workspace,
  readOnly,
  chosen,
  choose,
  protocol,
}: Props & { protocol: Protocol }): ComponentChildren {
  const [adding, setAdding] = useState(false)
  const names = protocol.sequence.map(String)
  const text = workspace.text(PROTOCOL)!
  const add = ({ title, frame }: GalleryItem): void => {
    const added = addFrame(
      text,
      title,
      frame,
      names.includes(chosen!) ? names.indexOf(chosen!) + 1 : undefined
    )
    workspace.edit(PROTOCOL, added.text)
    setAdding(false)
    choose(added.name)
  }
  return (
    <section>
      <h2>Frames</h2>
      <ol class="entries" aria-label="Sequence">
        {names.slice(0, MOST_LISTED).map((name, index) => (
          <li key={`${name}/${names.slice(0, index).filter((other) => other === name).length}`}>
            <button type="button" aria-current={name === chosen} onClick={() => choose(name)}>
              {name}{' '}
              <span class="hint">
                {titleOf(String(valueAt(protocol.frames, [name, 'kind']) ?? 'not defined'))}
              </span>
            </button>
            {!readOnly && name === chosen && (
              <Arrange
                {...{ name, index, count: names.length }}
                move={(to) =>
                  workspace.edit(
                    PROTOCOL,
                    setValue(text, ['sequence'], moved(protocol.sequence, index, to))
                  )
                }
                remove={() => workspace.edit(PROTOCOL, removeFrame(text, index))}
              />
            )}
          </li>
        ))}
        {names.length > MOST_LISTED && (
          <li class="hint">and {names.length - MOST_LISTED} more, in the code</li>
        )}
      </ol>
      {!readOnly && (
        <button type="button" class="button small primary" onClick={() => setAdding(true)}>
          Add a frame
        </button>
      )}
      {adding && <Gallery add={add} close={() => setAdding(false)} />}
    </section>
  )
}

export function Files({ workspace, readOnly, chosen, choose }: Props): ComponentChildren {
  const [name, setName] = useState('')
  const isAsset = (path: string): number => Number(path.startsWith('assets/'))
  const paths = workspace.paths.sort((a, b) => isAsset(a) - isAsset(b) || a.localeCompare(b))
  const upload = (input: HTMLInputElement): void => {
    workspace.upload(new Map([...input.files!].map((file) => [assetPath(file.name), file])))
    input.value = ''
  }
  const create = (event: Event): void => {
    event.preventDefault()
    if (!paths.includes(name)) workspace.edit(name, '')
    choose(name)
    setName('')
  }
  return (
    <section>
      <h2>Files</h2>
      <ul class="entries" aria-label="Files">
        {paths.slice(0, MOST_LISTED).map((path) => (
          <li key={path}>
            <button type="button" aria-current={path === chosen} onClick={() => choose(path)}>
              {path}
            </button>
          </li>
        ))}
        {paths.length > MOST_LISTED && <li class="hint">and {paths.length - MOST_LISTED} more</li>}
      </ul>
      {!readOnly && (
        <>
          <label class="button small picker">
            Add stimuli
            <input
              type="file"
              class="unseen"
              multiple
              onChange={(event) => upload(event.currentTarget)}
            />
          </label>
          <details>
            <summary>New file</summary>
            <form onSubmit={create}>
              <Input
                label="Path"
                placeholder="frames/rating.tsx"
                options={['simulate.ts']}
                value={name}
                onInput={(text) => setName(text.trim())}
              />
              <p>
                <button class="button small" disabled={!isText(name)}>
                  Create
                </button>
              </p>
            </form>
          </details>
        </>
      )}
    </section>
  )
}
