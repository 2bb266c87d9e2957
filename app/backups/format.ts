import { createHash } from 'node:crypto'
import { createReadStream, createWriteStream } from 'node:fs'
import { mkdir, readFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { createInterface } from 'node:readline'
import { pipeline } from 'node:stream/promises'
import * as z from 'zod'
import { NewerRelease } from '#database/migrate'

export const FORMAT = 1
/** Written last, so that a backup that broke off is never taken for a whole one. */
export const MANIFEST = 'backup.json'
/** A line for each stored file. There can be millions. */
export const FILE_LIST = 'files.jsonl'
export const KEY_FILE = 'app.key'

export const tablePath = (table: string): string => `tables/${table}.jsonl`

const manifestSchema = z.object({
  format: z.int(),
  created_at: z.string(),
  migrations: z.array(z.string()),
  /** The SHA-256 of each table, of the list of files and of the key. */
  parts: z.record(z.string().regex(/^(tables\/\w+\.jsonl|files\.jsonl|app\.key)$/), z.string()),
})
export type Manifest = z.output<typeof manifestSchema>

export interface ListedFile {
  key: string
  sha256: string
}

export async function readManifest(folder: string): Promise<Manifest> {
  const written = await readFile(join(folder, MANIFEST), 'utf8')
    .then(JSON.parse)
    .catch(() => null)
  if (written?.format > FORMAT) throw new NewerRelease('This backup')
  const { data } = manifestSchema.safeParse(written)
  if (!data) throw new Error(`${folder} is no whole backup: it has no readable ${MANIFEST}.`)
  return data
}

/** Writes a file to the disk, and gives its checksum. */
export async function writePart(
  folder: string,
  path: string,
  content: AsyncIterable<string | Uint8Array> | Iterable<string>
): Promise<string> {
  const hash = createHash('sha256')
  async function* hashed(): AsyncGenerator<string | Uint8Array> {
    for await (const piece of content) yield (hash.update(piece), piece)
  }
  await mkdir(dirname(join(folder, path)), { recursive: true, mode: 0o700 })
  await pipeline(hashed, createWriteStream(join(folder, path), { flush: true, mode: 0o600 }))
  return hash.digest('hex')
}

export async function checkPart(folder: string, path: string, sha256: string): Promise<void> {
  const hash = createHash('sha256')
  const read = await pipeline(createReadStream(join(folder, path)), hash).then(
    () => true,
    () => false
  )
  if (!read || hash.digest('hex') !== sha256)
    throw new Error(
      `The backup is damaged: ${path} ${read ? 'has changed' : 'cannot be read'}. Nothing was restored.`
    )
}

export async function* linesIn<T>(folder: string, path: string): AsyncGenerator<T> {
  for await (const line of createInterface(createReadStream(join(folder, path))))
    yield JSON.parse(line)
}

/** JSON leaves two line separators as they are, and a reader of lines would split there. */
export function asLine(value: unknown): string {
  return `${JSON.stringify(value).replace(/[\u2028\u2029]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16)}`)}\n`
}
