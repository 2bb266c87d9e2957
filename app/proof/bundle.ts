import { createHash } from 'node:crypto'
import db from '@adonisjs/lucid/services/db'
import { dataFiles } from '#app/proof/bundle_data'
import { digestOf } from '#app/proof/chain'
import * as layout from '#app/proof/layout'
import { storedLog } from '#app/proof/stored_log'
import { sha256 } from '#app/site/secrets'
import { type Blob, type Manifest, readBlob } from '#app/storage/blobs'
import { type ZipEntry, zipStream } from '#app/storage/zip_stream'
import { storedFile } from '#app/studies/file_changes'
import { revisionText } from '#app/studies/revisions'
import Check from '#models/check'
import PlayerVersion from '#models/player_version'
import Publication from '#models/publication'
import type Revision from '#models/revision'
import type { Mode } from '#models/session'
import type Study from '#models/study'
import StudyLog from '#models/study_log'
import type User from '#models/user'

const README = `This is one revision of a study, as a Studyhall portal held it.

revision.json   its details, and the checksums of its files. Its own SHA-256 names the revision
study/          those files
player/         the player that the revision names
published/      what a build added for participants, such as the site's consent forms
log.jsonl       the study's chained log. Rows that are not about review or deployment are withheld
checks.json     what the checks before review last found
data/           the sessions that ran this revision, with their seeds and dictionaries
SHA256SUMS      the checksum of every other file

"studyhall verify" checks all of this, and "sha256sum -c SHA256SUMS" the last part.

The data has no identifying column and no video. Participants can type anything into a text field,
and a study's own scripts can save anything, so read the answers before you share them.
`

const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`

/** A zip of all that ran, and of what came of it. The study's log keeps the fingerprint of each one. */
export async function* bundleOf(
  study: Study,
  revision: Revision,
  mode: Mode,
  actor: User
): AsyncGenerator<Buffer> {
  const noteFingerprint = (fingerprint: string): Promise<void> =>
    db.transaction((trx) =>
      StudyLog.write(trx, study, actor, 'bundled', { revision: revision.hash, mode, fingerprint })
    )
  const entries = withSums(contents(study, revision, mode), noteFingerprint)
  const comment = layout.SEAL + '0'.repeat(layout.SEAL_DIGITS)
  yield* sealed(zipStream(entries, { comment }))
}

async function* contents(study: Study, revision: Revision, mode: Mode): AsyncGenerator<ZipEntry> {
  await revision.load('lab')
  const { rows, head } = await storedLog(study.id)
  const about: layout.About = {
    ...{ format: layout.FORMAT, study: study.uuid, name: revision.name, revision: revision.hash },
    ...{ mode, log_head: head, created_at: new Date().toISOString() },
  }
  const trail = rows.map((row) => {
    const { action, created_at: at, hash } = row
    return layout.TRAIL.test(action) ? row : { action, created_at: at, digest: digestOf(row), hash }
  })
  yield { name: 'README.txt', content: README }
  yield { name: layout.ABOUT_FILE, content: json(about) }
  yield { name: layout.REVISION_FILE, content: revisionText(revision) }
  yield { name: layout.LOG_FILE, content: trail.map((row) => `${JSON.stringify(row)}\n`).join('') }
  const check = await Check.findBy({ revisionId: revision.id })
  if (check?.report) yield { name: 'checks.json', content: json(check.report) }
  if (revision.image) yield { name: layout.PICTURE_FILE, content: picture(revision.image) }

  const player = await playerOf(revision)
  yield* stored('study', revision.files)
  yield* stored('player', player)
  yield* stored('published', await addedByBuild(revision, player))
  yield* dataFiles(study, revision, mode)
}

async function* picture(hash: string): AsyncGenerator<Buffer> {
  yield readBlob(hash)
}

function* stored(folder: string, files: Manifest): Generator<ZipEntry> {
  // Opened only when it is read, so that a download that breaks off leaves no file open.
  async function* bytesOf(blob: Blob): AsyncGenerator<Buffer> {
    yield* await storedFile(blob).open()
  }
  for (const [path, blob] of Object.entries(files))
    yield { name: `${folder}/${path}`, content: bytesOf(blob) }
}

/** The bundled player, whose files its version is the hash of. A custom one comes with what was published. */
async function playerOf({ player: { url, commit } }: Revision): Promise<Manifest> {
  const keys = url ? [] : [`bundled:${commit}`, `source:${commit}`]
  const version = await PlayerVersion.query().whereIn('key', keys).first()
  return version?.files ?? {}
}

async function addedByBuild(revision: Revision, player: Manifest): Promise<Manifest> {
  const published = await Publication.query()
    .where('revision_id', revision.id)
    .orderBy('kind')
    .first()
  const own = new Set(Object.values(revision.files).map((blob) => blob.sha256))
  return Object.fromEntries(
    Object.entries(published?.files ?? {}).filter(
      ([path, blob]) => !own.has(blob.sha256) && player[path]?.sha256 !== blob.sha256
    )
  )
}

async function* withSums(
  entries: AsyncIterable<ZipEntry>,
  noteFingerprint: (fingerprint: string) => Promise<void>
): AsyncGenerator<ZipEntry> {
  let sums = ''
  for await (const { name, content } of entries) {
    const hash = createHash('sha256')
    const passing = async function* (): AsyncGenerator<string | Uint8Array> {
      for await (const chunk of typeof content === 'string' ? [content] : content) {
        // Each chunk is encoded once, so that the hash is of exactly what is written.
        const bytes = Buffer.from(chunk)
        hash.update(bytes)
        yield bytes
      }
    }
    yield { name, content: passing() }
    sums += `${hash.digest('hex')}  ${name}\n`
  }
  await noteFingerprint(sha256(sums))
  yield { name: layout.SUMS_FILE, content: sums }
}

/** Checksums inside a zip cannot cover its own headers, so its last bytes become the hash of all before. */
async function* sealed(zip: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const hash = createHash('sha256')
  let held = Buffer.alloc(0)
  for await (const chunk of zip) {
    const bytes = Buffer.concat([held, chunk])
    const free = bytes.subarray(0, Math.max(bytes.length - layout.SEAL_DIGITS, 0))
    held = bytes.subarray(free.length)
    hash.update(free)
    yield free
  }
  yield Buffer.from(hash.digest('hex'))
}
