// `studyhall verify` runs this with no site. Nothing here may import the application's settings or models.
import { createHash } from 'node:crypto'
import { createReadStream } from 'node:fs'
import { readdir, stat } from 'node:fs/promises'
import { join, relative, sep } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { type ChainedRow, chainFaults } from '#app/proof/chain'
import * as layout from '#app/proof/layout'
import { sha256 } from '#app/site/secrets'
import type { Manifest } from '#app/storage/blobs'
import { Collection } from '#app/study_files/collection'
import type { StudyFiles } from '#app/study_files/listing'
import { onDisk } from '#app/study_files/open'
import { listZip } from '#app/study_files/zip'

export interface Verdict {
  /** What was altered. None means that all is as it was written. */
  faults: string[]
  /** What the thing that was checked says of itself. */
  facts: string[]
}

/** What a file manager leaves in a folder that it has shown. */
const LITTER = /(^|\/)(\.DS_Store|Thumbs\.db|desktop\.ini)$/

export async function hashOf(content: AsyncIterable<Buffer>): Promise<string> {
  const hash = createHash('sha256')
  for await (const chunk of content) hash.update(chunk)
  return hash.digest('hex')
}

/** Checks a bundle's zip, or the folder that it was unpacked to. */
export async function verifyBundle(path: string): Promise<Verdict> {
  const info = await stat(path)
  if (info.isDirectory()) return verifyFiles(await filesIn(path))

  const seal = await sealFault(path, info.size)
  const listing = new Collection()
  const zip = await listZip(path, listing).catch((error: Error) => error)
  if (zip instanceof Error) return { faults: [zip.message, ...seal], facts: [] }
  try {
    const { faults, facts } = await verifyFiles(listing.files)
    return { faults: [...faults, ...seal], facts }
  } finally {
    zip.close()
  }
}

async function sealFault(path: string, size: number): Promise<string[]> {
  const end = size - layout.SEAL_DIGITS
  const start = Math.max(end - layout.SEAL.length, 0)
  const comment = String(await buffer(createReadStream(path, { start })))
  if (end <= 0 || !comment.startsWith(layout.SEAL))
    return ['The zip has no seal. If it was packed again, unpack it and verify the folder.']
  const hash = await hashOf(createReadStream(path, { end: end - 1 }))
  return comment === layout.SEAL + hash ? [] : ['The zip was altered: its seal does not match.']
}

async function filesIn(root: string): Promise<StudyFiles> {
  const files: StudyFiles = new Map()
  for (const entry of await readdir(root, { recursive: true, withFileTypes: true })) {
    const path = join(entry.parentPath, entry.name)
    const name = relative(root, path).replaceAll(sep, '/').normalize('NFC')
    if (!entry.isDirectory() && !LITTER.test(name)) files.set(name, onDisk(path, 0))
  }
  return files
}

async function verifyFiles(files: StudyFiles): Promise<Verdict> {
  const hashes = new Map<string, string>()
  for (const [name, file] of files) hashes.set(name, await file.open().then(hashOf).catch(String))
  if (!hashes.has(layout.SUMS_FILE))
    return { faults: [`${layout.SUMS_FILE} is missing. Is this a bundle?`], facts: [] }

  const faults = new Set<string>()
  const expect = (name: string, hash: string): void => {
    if (hashes.get(name) !== hash)
      faults.add(`${name} ${hashes.has(name) ? 'was altered' : 'is missing'}.`)
  }
  const read = async <T>(name: string, parse: (text: string) => T): Promise<T | undefined> => {
    try {
      return parse(String(await buffer(await files.get(name)!.open())))
    } catch {
      return void faults.add(`${name} cannot be read.`)
    }
  }

  const listed = new Set([layout.SUMS_FILE])
  const lines = (await read(layout.SUMS_FILE, (text) => text.split(/(?<=\n)/))) ?? []
  lines.forEach((line, index) => {
    const [, hash, name] = /^([\da-f]{64}) {2}([^\n]+)\n$/.exec(line) ?? []
    if (!name) return void faults.add(`Line ${index + 1} of ${layout.SUMS_FILE} was altered.`)
    listed.add(name.normalize('NFC'))
    expect(name.normalize('NFC'), hash)
  })
  for (const name of hashes.keys()) if (!listed.has(name)) faults.add(`${name} was added.`)

  // The rest holds even against someone who has written new checksums.
  const about = await read(layout.ABOUT_FILE, (text): layout.About => ({ ...JSON.parse(text) }))
  if (!about) return { faults: [...faults], facts: [] }
  if (about.format !== layout.FORMAT)
    faults.add(`The bundle has format ${about.format}, and this version reads ${layout.FORMAT}.`)
  expect(layout.REVISION_FILE, about.revision)
  await read(layout.REVISION_FILE, (text) => {
    const { files: own, image, player } = JSON.parse(text)
    for (const [name, blob] of Object.entries(own as Manifest)) expect(`study/${name}`, blob.sha256)
    for (const [name] of under('study/', hashes))
      if (!Object.hasOwn(own, name)) faults.add(`study/${name} was added.`)
    if (image) expect(layout.PICTURE_FILE, image)
    if (!player.url && sha256(JSON.stringify(under('player/', hashes))) !== player.commit)
      faults.add('player/ is not the player that the revision names.')
  })
  const trail = await read(layout.LOG_FILE, (text) => readTrail(text, about))
  return {
    faults: [...faults, ...(trail?.faults ?? [])],
    facts: [
      `Study ${about.study}, revision ${about.revision}`,
      ...(trail?.facts ?? []),
      `Head of the log: ${about.log_head}`,
      `Fingerprint: ${hashes.get(layout.SUMS_FILE)}`,
    ],
  }
}

function under(folder: string, hashes: Map<string, string>): [string, string][] {
  return [...hashes]
    .filter(([name]) => name.startsWith(folder))
    .map(([name, hash]): [string, string] => [name.slice(folder.length), hash])
    .sort(([a], [b]) => (a < b ? -1 : 1))
}

function readTrail(text: string, { study, revision, log_head: head }: layout.About): Verdict {
  const rows = text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line) as ChainedRow)
  const faults = chainFaults(study, rows, head)
  const facts: string[] = []
  let mentioned = false
  rows.forEach((row, index) => {
    if (!('extra' in row)) {
      if (layout.TRAIL.test(row.action))
        faults.push(`Row ${index + 1} of the log (${row.action}) had its content removed.`)
      return
    }
    const extra = JSON.parse(row.extra)
    const by = `by ${row.user ?? 'the site'} at ${row.created_at}`
    if (row.action === 'rejected' && facts.length) facts.push(`The study was rejected ${by}`)
    if (extra.revision !== revision) return
    mentioned = true
    const override = extra.override
      ? `, overriding the checks: ${JSON.stringify(extra.override)}`
      : ''
    if (row.action.endsWith('approved')) facts.push(`Approved ${by}${override}`)
    if (row.action === 'deploy' && extra.status === 'succeeded') facts.push(`Deployed ${by}`)
  })
  if (!mentioned) faults.push('The log never names this revision.')
  return { faults, facts: facts.length ? facts : ['This revision has not been approved'] }
}
