import type { ComponentChildren } from 'preact'
import { useMemo, useState } from 'preact/hooks'
import { moved } from '#protocol/edits'
import type { Field } from '#protocol/frames/fields'
import { type JsonObject, type Path, isObject } from '#protocol/json'
import { Arrange, Input, Tick } from './input.js'
import { Questions } from './questions.js'

export interface Place {
  field: Field
  value: unknown
  path: Path
  /** The study's files, to suggest stimuli from. */
  files: string[]
  /** Undefined removes the value, which brings back its default. */
  set(path: Path, value: unknown): void
}

const USUAL = ['title', 'text', 'src', 'source', 'position', 'alt']
const LABELS = new Map(
  Object.entries({
    ...{ src: 'File', alt: 'Description', id: 'Name', emph: 'Emphasis', listblocks: 'Points' },
    ...{ PIName: 'Head of the study', PIContact: 'Contact', baseDir: 'Folder of stimuli' },
    ...{ doRecording: 'Record video', parentTextBlock: 'Note for the parent' },
  })
)

function labelOf(name: string): string {
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .toLowerCase()
  return LABELS.get(name) ?? words.charAt(0).toUpperCase() + words.slice(1)
}

/** An object's parameters: first those that it has, and the rest on request. */
export function Fields({ field, value, path, ...rest }: Place): ComponentChildren {
  const written: JsonObject = isObject(value) ? value : {}
  // A frame's kind is chosen in the gallery.
  const all = Object.keys(field.fields!).filter(
    (name) => !field.fields![name].options?.includes('group')
  )
  // Settled once, or a field would jump away while it is being filled in or emptied.
  const first = useMemo(() => {
    const present = Object.keys(written).filter((name) => all.includes(name) && name !== 'baseDir')
    const usual = USUAL.filter((name) => all.includes(name))
    return path.length > 2 ? [...new Set([...usual, ...present])] : present
  }, [])
  const [open, setOpen] = useState(!first.length && path.length > 2)
  const show = (name: string): ComponentChildren => (
    <Parameter
      key={name}
      {...rest}
      label={labelOf(name)}
      field={field.fields![name]}
      value={written[name]}
      path={[...path, name]}
    />
  )
  const others = all.filter((name) => !first.includes(name))
  return (
    <>
      {first.map(show)}
      {others.length > 0 && (
        <details open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
          <summary>More settings</summary>
          {open && others.map(show)}
        </details>
      )}
    </>
  )
}

function Parameter({ label, ...place }: Place & { label: string }): ComponentChildren {
  const { field, value, path, set } = place
  const { type, help: hint } = field
  const unset = value === undefined || value === null
  const group = (inside: ComponentChildren): ComponentChildren => (
    <fieldset>
      <legend>{label}</legend>
      {hint && <p class="hint">{hint}</p>}
      {inside}
    </fieldset>
  )

  if (path.at(-1) === 'formSchema' && (unset || isObject(value))) return <Questions {...place} />
  if (type === 'object' && (unset || isObject(value))) return group(<Fields {...place} />)
  if (type === 'list' && field.item!.type !== 'frame' && (unset || Array.isArray(value)))
    return group(<Items {...place} label={label} />)
  if (type === 'flag' && (unset || typeof value === 'boolean'))
    return (
      <Tick
        {...{ label, hint }}
        value={Boolean(value ?? field.default)}
        onInput={(on) => set(path, on)}
      />
    )
  // A placeholder such as "LEFT" stands where any type belongs, and is edited as the text that it is.
  const plain = ['text', 'html', 'number', 'media'].includes(type)
  if (
    !(typeof value === 'string' && type !== 'any') &&
    !(plain && typeof value !== 'object') &&
    !(plain && unset)
  )
    return <Raw {...place} label={label} />

  const read = (text: string): unknown => {
    // Removing an item would shift the list under the cursor.
    if (!text) return typeof path.at(-1) === 'number' ? '' : undefined
    return type === 'number' && text.trim() && Number.isFinite(Number(text)) ? Number(text) : text
  }
  return (
    <Input
      {...{ label, hint }}
      rows={type === 'html' && !/Button|Message/.test(String(path.at(-1))) ? 3 : undefined}
      value={String(value ?? '')}
      placeholder={String(field.default ?? '')}
      options={field.options ?? stimuliFor(place)}
      onInput={(text) => set(path, read(text))}
    />
  )
}

function Items({ label, ...place }: Place & { label: string }): ComponentChildren {
  const { field, value, path, set } = place
  const items = (value ?? field.default ?? []) as unknown[]
  const noun = label.replace(/s$/, '')
  // A list that still has its default is written out whole with its first change.
  const setInside: Place['set'] = (at, inner) => {
    if (!value) set(path, items)
    set(at, inner)
  }
  return (
    <>
      {items.map((item, index) => (
        <div class="item" key={`${items.length}/${index}`}>
          <Arrange
            {...{ index, name: `${noun} ${index + 1}`.toLowerCase(), count: items.length }}
            move={(to) => set(path, moved(items, index, to))}
            remove={() => set(path, items.toSpliced(index, 1))}
          />
          <Parameter
            {...place}
            label={`${noun} ${index + 1}`}
            field={field.item!}
            value={item}
            path={[...path, index]}
            set={setInside}
          />
        </div>
      ))}
      <button
        type="button"
        class="button small"
        onClick={() => set(path, [...items, field.item!.type === 'object' ? {} : ''])}
      >
        Add {noun.toLowerCase()}
      </button>
    </>
  )
}

/** What no form fits is edited as JSON, and taken whenever it is whole. */
function Raw({ label, field, value, path, set }: Place & { label: string }): ComponentChildren {
  const [broken, setBroken] = useState<string>()
  const take = (text: string): void => {
    try {
      set(path, text.trim() ? JSON.parse(text) : undefined)
      setBroken(undefined)
    } catch {
      setBroken(text)
    }
  }
  const text = broken ?? JSON.stringify(value, null, 2) ?? ''
  const hint = broken
    ? 'This is not JSON yet, so it is not saved.'
    : `${field.help ?? ''} Written in JSON.`
  return (
    <Input
      {...{ label, hint }}
      rows={Math.min(text.split('\n').length + 1, 12)}
      value={text}
      onInput={take}
    />
  )
}

function stimuliFor({ field, path, files }: Place): string[] {
  const names = (pattern: RegExp): string[] => [
    ...new Set(files.flatMap((file) => pattern.exec(file)?.[1] ?? [])),
  ]
  const [parent, name] = path.slice(-2).map(String)
  if (field.type === 'media') return names(/^assets\/(?:mp3|ogg|mp4|webm)\/(.*)\.\w+$/)
  // The picture of a block of text is not looked for under baseDir.
  if (parent === 'image') return name === 'src' ? names(/^(assets\/img\/.*)/) : []
  return /src$|image$/i.test(name) || /Images[AB]/.test(parent) ? names(/^assets\/img\/(.*)/) : []
}
