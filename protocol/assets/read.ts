// Checks what a script has said about its assets. The script is untrusted.
import * as z from 'zod/mini'
import { StudyError } from '../problems.js'
import { didYouMean } from '../suggest.js'
import { type AssetSources, INHERITED_FOLDER, type Packed } from './sources.js'

const KEY = /^[\p{L}\p{N}][\p{L}\p{N}_-]{0,59}$/u
const FILE_NAME = /^[\p{L}\p{N}][\p{L}\p{N} _.-]{0,99}$/u

const extension = z.string().check(z.regex(/^[a-z\d]{0,10}$/))
const packed = z.record(
  z.string(),
  z.union([z.object({ text: z.string() }), z.object({ hex: z.string() })])
)
const source = z.union([
  z.object({ id: z.uuid() }),
  z.object({ file: z.string(), personal: z.optional(z.boolean()) }),
  z.object({ external: z.url({ protocol: /^https?$/ }) }),
  z.object({ maker: z.int(), args: z.unknown(), extension, onDemand: z.boolean() }),
  z.object({ content: packed, extension, personal: z.boolean() }),
])

export function readSources(written: unknown): AssetSources {
  const entries = Object.entries(written ?? {}).map(([key, given]) => {
    if (!KEY.test(key))
      throw new StudyError(`An asset's key is made of letters, digits, - and _, unlike "${key}".`)
    const { data } = source.safeParse(given)
    if (data) return [key, data]
    throw new StudyError(
      `"${key}" is no asset. Make it with fileAsset, externalAsset (an http address), or one that takes an extension such as "wav".`
    )
  })
  return Object.fromEntries(entries)
}

/** The file at a path under the empty name, or else the folder's files. */
export function filesAt<T>(files: Record<string, T>, written: string): Record<string, T> {
  const path = written.normalize('NFC').replace(/^\.\/|\/+$/g, '')
  // A study's scripts are not for participants.
  const allowed = (name: string): boolean =>
    name.startsWith('assets/') || name.startsWith(INHERITED_FOLDER)
  if (allowed(path) && Object.hasOwn(files, path)) return { '': files[path] }
  const names = Object.keys(files).filter(allowed)
  const inside = names.filter((name) => name.startsWith(`${path}/`))
  if (!inside.length) throw new MissingAsset(path, names)
  return Object.fromEntries(inside.map((name) => [name.slice(path.length + 1), files[name]]))
}

export class MissingAsset extends StudyError {
  constructor(
    readonly path: string,
    known: string[]
  ) {
    super(`"${path}" is not among the study's assets.${didYouMean(path, known)}`)
  }
}

export function unpack(content: Packed): [name: string, bytes: Uint8Array][] {
  const entries = Object.entries(packed.safeParse(content).data ?? {})
  if (!entries.length) throw new StudyError('An asset has no content.')
  return entries.map(([name, file]) => {
    if (!FILE_NAME.test(name) && (name || entries.length > 1))
      throw new StudyError(`"${name}" cannot be the name of a file in an asset.`)
    return [name, 'text' in file ? new TextEncoder().encode(file.text) : fromHex(file.hex)]
  })
}

function fromHex(hex: string): Uint8Array {
  const bytes = new Uint8Array(hex.length >> 1)
  return bytes.map((_, index) => Number.parseInt(hex.slice(2 * index, 2 * index + 2), 16))
}
