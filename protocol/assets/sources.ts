// What a study's server.ts says about its assets. It runs in the sandbox, so content crosses as text.
import type { JsonObject } from '../json.js'
import type { Free } from '../chains/task.js'

/** An asset as a hook gets it. A hook can attach it again, under any key. */
export interface Asset {
  id: string
  url: string
  /** A folder's files, with their addresses, in the order of their names. */
  files?: Record<string, string>
  personal: boolean
}

type Bytes = string | Uint8Array
/** One file, or a folder's files by their names. */
export type Content = Bytes | Record<string, Bytes>

/** A file is under the empty name. */
export type Packed = Record<string, { text: string } | { hex: string }>

export type AssetSource =
  | { file: string; personal?: boolean }
  | { external: string }
  | { maker: number; args: unknown; extension: string; onDemand: boolean }
  | { content: Packed; extension: string; personal: boolean }
  | Pick<Asset, 'id'>

export type AssetSources = Record<string, AssetSource>

/** Where an earlier export's assets go in a study's folder. It is never published. */
export const INHERITED_FOLDER = 'inherited/'
export const ASSET_INDEX = 'assets.json'

const shipped = { paths: [] as string[], index: '[]' }

/** The portal calls it before the script runs, if the script names what needs it. */
export function ship(paths: string[], index: string): void {
  Object.assign(shipped, { paths, index })
}

const makers: ((args: Free) => Content)[] = []
let loaded = false

/** A maker is found again by its number, so all have to be declared as the script loads. */
export function closeMakers(): void {
  loaded = true
}

export function make(maker: number, args: unknown): Packed {
  return pack(makers[maker](args))
}

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'))

function pack(content: Content): Packed {
  const one = (bytes: unknown): Packed[string] => {
    if (typeof bytes === 'string') return { text: bytes }
    if (bytes instanceof Uint8Array) return { hex: Array.from(bytes, (byte) => HEX[byte]).join('') }
    throw new Error("an asset's content has to be text, a Uint8Array, or an object of them")
  }
  if (typeof content !== 'object' || !content || content instanceof Uint8Array)
    return { '': one(content) }
  return Object.fromEntries(Object.entries(content).map(([name, bytes]) => [name, one(bytes)]))
}

const makerOf =
  (onDemand: boolean) =>
  <Args>(extension: string, maker: (args: Args) => Content): ((args: Args) => AssetSource) => {
    if (loaded)
      throw new Error('cachedAsset and onDemandAsset go at the top of the script, not in a hook')
    const number = makers.push(maker) - 1
    return (args) => ({ maker: number, args: args ?? null, extension, onDemand })
  }

/** Made once for each set of arguments, and again when the script changes. */
export const cachedAsset = makerOf(false)
/** Made at each request, and never stored. */
export const onDemandAsset = makerOf(true)

/** A file or folder of the study, such as `assets/cat.png`. */
export function fileAsset(path: string): AssetSource {
  return { file: path }
}

export function externalAsset(url: string): AssetSource {
  return { external: url }
}

/** Content that a hook has made during a session. */
export function madeAsset(
  extension: string,
  content: Content,
  { personal = false } = {}
): AssetSource {
  return { content: pack(content), extension, personal }
}

/** The paths of the study's files in a folder, at any depth. */
export function listAssets(folder = 'assets/'): string[] {
  const start = folder.replace(/\/*$/, '/')
  return shipped.paths.filter((path) => path.startsWith(start))
}

/** Each row of the index of the export in `inherited/`, with its `asset`. */
export function inheritedAssets(): (Record<string, Free> & { asset: AssetSource })[] {
  const rows: JsonObject[] = JSON.parse(shipped.index)
  if (!rows.length) throw new Error(`${INHERITED_FOLDER}${ASSET_INDEX} lists no asset`)
  return rows.map((row) => ({
    ...row,
    asset:
      typeof row.external === 'string'
        ? externalAsset(row.external)
        : { file: INHERITED_FOLDER + String(row.path), personal: row.personal === true },
  }))
}

/** Samples from -1 to 1 as a mono WAV file. */
export function wav(samples: ArrayLike<number>, rate = 16_000): Uint8Array {
  const file = new DataView(new ArrayBuffer(44 + 2 * samples.length))
  for (const [at, name] of [
    [0, 'RIFF'],
    [8, 'WAVEfmt '],
    [36, 'data'],
  ] as const)
    [...name].forEach((letter, index) => file.setUint8(at + index, letter.charCodeAt(0)))
  // Two pairs of 16 bits are written as one: PCM in one channel, and two bytes for 16 bits.
  const fields = {
    4: file.byteLength - 8,
    16: 16,
    20: 0x10001,
    24: rate,
    28: 2 * rate,
    32: 0x100002,
    40: 2 * samples.length,
  }
  for (const [at, value] of Object.entries(fields)) file.setUint32(Number(at), value, true)
  for (let index = 0; index < samples.length; index++)
    file.setInt16(44 + 2 * index, 32_767 * Math.max(-1, Math.min(1, samples[index])), true)
  return new Uint8Array(file.buffer)
}
