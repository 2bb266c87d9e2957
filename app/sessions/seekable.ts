import { randomUUID } from 'node:crypto'
import { createReadStream, createWriteStream } from 'node:fs'
import { mkdtempDisposable, stat } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import logger from '@adonisjs/core/services/logger'
import db from '@adonisjs/lucid/services/db'
import type { Part } from '#app/storage/send_ranges'
import { videoStore } from '#app/storage/store'
import { onThread } from '#app/threads/pool'
import type Recording from '#models/recording'

const PATIENCE_MS = 30 * 60_000
const SIGNATURE_BYTES = 8

const making = new Map<string, Promise<Part | null>>()

/**
 * Browsers record without a length or an index. This gives a copy that has both, made when the
 * recording is first read. The chunks are kept, and are what is served if no copy can be made.
 */
export function seekable(recording: Recording, chunks: Part[]): Promise<Part | null> {
  const key = `${recording.id}/${chunks.length}`
  if (!making.has(key)) {
    const copy = findOrMake(recording, chunks).catch((error) => {
      logger.error({ err: error, recording: recording.uuid }, 'A seekable copy could not be made')
      return null
    })
    making.set(
      key,
      copy.finally(() => making.delete(key))
    )
  }
  return making.get(key)!
}

async function findOrMake(recording: Recording, chunks: Part[]): Promise<Part | null> {
  if (!chunks.length) return null
  const identity = { recording_id: recording.id, chunks: chunks.length }
  const find = () => db.from('seekable_copies').where(identity).first()
  if (!(await find())) {
    const copy = (await looksLikeMedia(chunks)) ? await make(recording, chunks) : null
    await db
      .table('seekable_copies')
      .knexQuery.insert({ ...identity, ...copy })
      .onConflict(Object.keys(identity))
      .ignore()
  }
  const { key, size } = await find()
  return key ? { key, size: Number(size) } : null
}

async function looksLikeMedia(chunks: Part[]): Promise<boolean> {
  let start = Buffer.alloc(0)
  // A recorder's first chunk can be a single byte.
  for (const { key, size } of chunks) {
    if (start.length >= SIGNATURE_BYTES) break
    if (size)
      start = Buffer.concat([
        start,
        await buffer(await videoStore.getRange(key, 0, Math.min(size, SIGNATURE_BYTES) - 1)),
      ])
  }
  return start.toString('hex', 0, 4) === '1a45dfa3' || start.toString('latin1', 4, 8) === 'ftyp'
}

async function make(recording: Recording, chunks: Part[]): Promise<Part | null> {
  await using folder = await mkdtempDisposable(join(tmpdir(), 'studyhall-'))
  const [from, to] = [join(folder.path, 'joined'), join(folder.path, 'seekable')]
  await pipeline(async function* () {
    for (const { key, size } of chunks) if (size) yield* await videoStore.getRange(key, 0, size - 1)
  }, createWriteStream(from))
  if (!(await onThread('remux', { from, to, mp4: recording.type.endsWith('mp4') }, PATIENCE_MS)))
    return null

  const key = `${dirname(chunks[0].key)}/seekable-${randomUUID()}`
  await videoStore.putStream(key, createReadStream(to))
  return { key, size: (await stat(to)).size }
}
