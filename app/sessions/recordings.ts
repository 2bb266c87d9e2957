import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { forget } from '#app/chains/sessions'
import { eraseSeat } from '#app/live/erasure'
import { enqueue } from '#app/queue/enqueue'
import { conflict, invalid, tooLarge } from '#app/exceptions/refusal'
import { seekable } from '#app/sessions/seekable'
import { sha256 } from '#app/site/secrets'
import type { Part } from '#app/storage/send_ranges'
import { videoStore } from '#app/storage/store'
import Recording from '#models/recording'
import Session from '#models/session'
import Study from '#models/study'
import { describeLimit } from '#protocol/limits'
import { type RecordingHeader, recordingName } from '#protocol/play_api'
import { settings } from '#start/settings'

/** A recorder sends a chunk each second, and a few more as it stops. */
const SPARE_CHUNKS = 10

interface Chunk {
  number: number
  size: number
  sha256: string
}

export function videoFolder(session: Session): string {
  return `videos/${session.uuid}`
}

export async function deleteSession(
  session: Session,
  trx: TransactionClientContract
): Promise<void> {
  if (session.hasVideo) await enqueue(trx, 'delete_videos', { prefix: videoFolder(session) })
  await eraseSeat(session, trx)
  await forget(trx, session)
  await session.useTransaction(trx).delete()
}

/** From here on the session counts as having video, and waits for its consent to be reviewed. */
export function openRecording(
  session: Session,
  key: string,
  header: RecordingHeader
): Promise<Recording> {
  if (!/^\d{1,16}_\d{1,9}$/.test(key))
    throw invalid('A recording is named <epoch ms>_<digits>.', 'key')
  return db.transaction(async (client) => {
    await Session.query({ client }).where('id', session.id).update({ has_video: true })
    const { uuid } = await Study.findOrFail(session.studyId, { client })
    const name = recordingName(uuid, session.uuid, key, header)
    return Recording.firstOrCreate(
      { sessionId: session.id, key },
      { ...header, name, finished: false },
      { client }
    )
  })
}

/** The first copy of a number counts, so a repeated upload changes nothing. */
export async function storeChunk(
  session: Session,
  recording: Recording,
  number: number,
  bytes: Buffer
): Promise<void> {
  const { limits } = settings
  if (number >= limits.recordingSeconds + SPARE_CHUNKS) {
    throw tooLarge(
      `The limit of seconds in a recording is ${describeLimit(limits, 'recordingSeconds')}.`
    )
  }
  const stored = () => db.from('chunks').where('recording_id', recording.id)
  if (await stored().where({ number }).first()) return
  if (recording.finished) throw conflict('This recording is finished.')
  const { total } = await stored().sum('size as total').firstOrFail()
  if (Number(total) + bytes.length > limits.recordingBytes) {
    throw tooLarge(`The limit for a recording is ${describeLimit(limits, 'recordingBytes')}.`)
  }

  const chunk = { number, size: bytes.length, sha256: sha256(bytes) }
  await videoStore.put(chunkKey(session, recording, chunk), bytes)
  await db
    .table('chunks')
    .knexQuery.insert({ ...chunk, recording_id: recording.id })
    .onConflict(['recording_id', 'number'])
    .ignore()
}

export async function finishRecording(
  session: Session,
  recording: Recording,
  chunks: number
): Promise<void> {
  const { length } = await chunksOf(session, recording)
  if (length < chunks) throw conflict(`Chunk ${length} has not arrived.`, 'chunks')
  await recording.merge({ finished: true }).save()
}

/** The stored files that, end to end, are the recording. */
export async function partsOf(session: Session, recording: Recording): Promise<Part[]> {
  const chunks = await chunksOf(session, recording)
  const copy = await seekable(recording, chunks)
  return copy ? [copy] : chunks
}

/** The chunks up to the first gap. */
export async function chunksOf(session: Session, recording: Recording): Promise<Part[]> {
  const chunks: Chunk[] = await db
    .from('chunks')
    .where('recording_id', recording.id)
    .orderBy('number')
  return chunks
    .filter(({ number }, index) => number === index)
    .map((chunk) => ({ key: chunkKey(session, recording, chunk), size: chunk.size }))
}

function chunkKey(session: Session, recording: Recording, chunk: Chunk): string {
  return `${videoFolder(session)}/${recording.uuid}/${chunk.number}-${chunk.sha256.slice(0, 16)}`
}
