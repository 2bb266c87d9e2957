import { createHmac } from 'node:crypto'
import { found, invalid, unauthenticated } from '#app/exceptions/refusal'
import { sameSecret } from '#app/lookit_api/credentials'
import type { Incoming } from '#app/lookit_api/documents'
import { finishRecording, openRecording, storeChunk } from '#app/sessions/recordings'
import { byUuid } from '#app/site/lists'
import { videoStore } from '#app/storage/store'
import type Recording from '#models/recording'
import Session from '#models/session'
import { settings } from '#start/settings'

const NAME =
  /^(consent-)?videoStream_([\da-f-]{36})_([\w.-]{1,500})_([\da-f-]{36})_(\d{1,16}_\d{1,9})\.(webm|mp4)$/
const CHUNK_BYTES = 8 * 1024 * 1024

/** Lookit signs the attributes as Python writes them: without spaces, and in ASCII. */
export function checkSignature({ attributes }: Incoming, signature?: string): void {
  const { lookitVideoSecret: secret } = settings
  const text = JSON.stringify(attributes).replace(
    /[^\0-\x7f]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`
  )
  if (!secret || !sameSecret(signature, createHmac('sha256', secret).update(text).digest('hex')))
    throw unauthenticated('The signature is missing or wrong.')
}

/** Takes over a video that one of Lookit's players put straight into the video store. */
export async function adoptVideo({ attributes, related }: Incoming): Promise<Recording> {
  const session = found(
    await Session.query()
      .where(byUuid(related('response')))
      .preload('study')
      .first()
  )
  const name = String(attributes.full_name)
  const [, consent, study, frame, response, key, extension] = NAME.exec(name) ?? []
  if (study !== session.study.uuid || study !== related('study') || response !== session.uuid)
    throw invalid('The name has to be that of a video of this study and response.', 'full_name')
  if (!(await videoStore.exists(name)))
    throw invalid('The video store has no file of this name.', 'full_name')

  const recording = await openRecording(session, key, {
    frame,
    consent: Boolean(consent),
    type: `video/${extension}`,
  })
  let [chunks, size, pending] = [0, 0, [] as Buffer[]]
  const flush = async (): Promise<void> => {
    await storeChunk(session, recording, chunks++, Buffer.concat(pending))
    ;[size, pending] = [0, []]
  }
  for await (const bytes of (await videoStore.getRange(
    name,
    0,
    settings.limits.recordingBytes
  )) as AsyncIterable<Buffer>) {
    pending.push(bytes)
    if ((size += bytes.length) >= CHUNK_BYTES) await flush()
  }
  if (size) await flush()
  await finishRecording(session, recording, chunks)
  // A withdrawal would not reach a second copy.
  await videoStore.delete(name)
  return recording
}
