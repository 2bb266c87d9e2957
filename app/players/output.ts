import { createReadStream, createWriteStream } from 'node:fs'
import { mkdir, rm } from 'node:fs/promises'
import { dirname, join, posix } from 'node:path'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import type Docker from 'dockerode'
import tar from 'tar-stream'
import { type Manifest, storeStream } from '#app/storage/blobs'
import { describeLimit } from '#protocol/limits'
import { settings } from '#start/settings'

const NO_PAGE = 'The build ended without an error, but left no dist/index.html.'
const UPLOADS_AT_ONCE = 8

/** Each path of the output, with the file that holds its content. */
type Contents = Map<string, { file: string; size: number }>

/** Copies a container's `dist` into a folder, and from there into the store. */
export async function storeOutput(
  container: Docker.Container,
  folder: string,
  signal: AbortSignal
): Promise<Manifest> {
  const archive = await container
    .getArchive({ path: '/work/source/dist' })
    .catch((error: { statusCode?: number }) => {
      throw error.statusCode === 404 ? new Error(NO_PAGE) : error
    })
  await rm(folder, { recursive: true, force: true })
  const contents = await unpackOutput(archive as Readable, folder, signal)
  const entries = await Readable.from(contents)
    .map(
      async ([path, { file }]) => [
        path.slice('dist/'.length),
        await storeStream(async () => createReadStream(file)),
      ],
      { concurrency: UPLOADS_AT_ONCE, signal }
    )
    .toArray()
  return Object.fromEntries(entries)
}

/** The tar is untrusted. Only plain files are written, so that no link is ever followed on the server. */
export async function unpackOutput(
  archive: Readable,
  folder: string,
  signal: AbortSignal
): Promise<Contents> {
  const contents: Contents = new Map()
  const links = new Map<string, string>()
  let bytes = 0
  const add = (path: string, content: { file: string; size: number }): void => {
    contents.set(path, content)
    refuseTooMuch(contents.size, (bytes += content.size))
  }

  const entries = tar.extract()
  // A failure here ends the loop below with the same error.
  pipeline(archive, entries, { signal }).catch(() => {})
  for await (const entry of entries) {
    const { name, type, linkname, size = 0 } = entry.header
    const path = tidy(name)
    if (!isInside(path) || /[\\\p{Cc}]/u.test(path))
      throw new Error(
        `The build's output has a file whose name is refused: ${JSON.stringify(name)}.`
      )
    if (type === 'file') {
      const file = join(folder, path)
      add(path, { file, size })
      await mkdir(dirname(file), { recursive: true })
      await pipeline(entry, createWriteStream(file), { signal })
      continue
    }
    if (type === 'symlink' || type === 'link') {
      const base = type === 'symlink' ? posix.dirname(path) : '.'
      const target = tidy(posix.join(base, linkname ?? ''))
      if (linkname?.startsWith('/') || !isInside(target))
        throw new Error(`The link ${path} leads out of dist, to ${linkname}, and is refused.`)
      refuseTooMuch(links.set(path, target).size, 0)
    } else if (type !== 'directory') {
      throw new Error(`${path} is a ${type}. A build can leave only files, folders and links.`)
    }
    entry.resume()
  }

  followLinks(links, contents, add)
  if (!contents.get('dist/index.html')?.size) throw new Error(NO_PAGE)
  return contents
}

/** Gives each link the content of its target, once no other link stands in the way. */
function followLinks(
  links: Map<string, string>,
  contents: Contents,
  add: (path: string, content: { file: string; size: number }) => void
): void {
  const under = (path: string, folder: string): boolean => `${path}/`.startsWith(`${folder}/`)
  for (let waiting = Infinity; links.size < waiting;) {
    waiting = links.size
    for (const [path, target] of links) {
      const file = contents.get(target)
      if (!file && links.keys().some((other) => under(other, target))) continue
      const found = file
        ? [[target, file] as const]
        : [...contents].filter(([one]) => under(one, target))
      for (const [one, content] of found) add(path + one.slice(target.length), content)
      if (found.length) links.delete(path)
    }
  }
  for (const path of links.keys()) throw new Error(`The link ${path} leads to no file in dist.`)
}

function tidy(path: string): string {
  return posix.normalize(path).replace(/\/$/, '').normalize('NFC')
}

function isInside(path: string): boolean {
  return path === 'dist' || path.startsWith('dist/')
}

function refuseTooMuch(files: number, bytes: number): void {
  const { limits } = settings
  if (files > limits.studyFiles)
    throw new Error(`The limit of files in dist is ${describeLimit(limits, 'studyFiles')}.`)
  if (bytes > limits.studyBytes)
    throw new Error(`dist is larger than the limit of ${describeLimit(limits, 'studyBytes')}.`)
}
