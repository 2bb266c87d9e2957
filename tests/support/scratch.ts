import {
  createWriteStream,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { setTimeout } from 'node:timers/promises'
import { ZipArchive } from 'archiver'

const asBytes = (content) =>
  typeof content === 'string' || content instanceof Uint8Array
    ? content
    : JSON.stringify(content, null, 2)

export function folderWith(files = {}) {
  const folder = mkdtempSync(join(process.env.TEST_SCRATCH, 'files-'))
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    writeFileSync(join(folder, path), asBytes(content))
  }
  return folder
}

export function fileWith(content, name = 'protocol.json') {
  return join(folderWith({ [name]: content }), name)
}

export async function zipWith(files) {
  const path = join(folderWith(), 'study.zip')
  const zip = new ZipArchive({ store: true })
  for (const [name, content] of Object.entries(files))
    zip.append(Buffer.from(asBytes(content)), { name })
  await Promise.all([pipeline(zip, createWriteStream(path)), zip.finalize()])
  return path
}

export function zipOfFolder(root) {
  const files = readdirSync(root, { recursive: true }).filter((path) =>
    statSync(join(root, path)).isFile()
  )
  return zipWith(Object.fromEntries(files.map((path) => [path, readFileSync(join(root, path))])))
}

/** Waits for something to come true, and gives its value. */
export async function eventually(find, seconds = 30) {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await setTimeout(20)) {
    const value = await find()
    if (value) return value
  }
  throw new Error(`This never came true: ${find}`)
}
