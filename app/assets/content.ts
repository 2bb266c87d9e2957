import { Readable } from 'node:stream'
import { ownFolder } from '#app/assets/register'
import { makeAsset } from '#app/chains/script'
import { partsOf } from '#app/sessions/recordings'
import { blobKey } from '#app/storage/blobs'
import { headersOf } from '#app/storage/file_headers'
import { type Content, readParts } from '#app/storage/send_ranges'
import { studyStore, videoStore } from '#app/storage/store'
import type Asset from '#models/asset'
import Recording from '#models/recording'
import Revision from '#models/revision'
import Session from '#models/session'
import { unpack } from '#protocol/assets/read'

/** One file of an asset. Null if there is none. */
export async function contentOf(asset: Asset, path: string): Promise<Content | null> {
  const name = asset.isFolder ? path : ''
  const { contentType: type } = headersOf(name || `file.${asset.extension}`)
  const { maker, recording: id } = asset.source
  if (maker) {
    const made = new Map(unpack(await makeAsset(await Revision.findOrFail(maker.revision), maker)))
    const bytes = made.get('')
    if (!bytes) return null
    const getRange = async (_: string, start: number, end: number): Promise<Readable> =>
      Readable.from([bytes.subarray(start, end + 1)])
    return { type, store: { getRange }, parts: [{ key: '', size: bytes.length }] }
  }
  const session = asset.sessionId ? await Session.findOrFail(asset.sessionId) : null
  if (id) {
    const recording = await Recording.find(id)
    return (
      recording && {
        type: recording.type,
        store: videoStore,
        parts: await partsOf(session!, recording),
      }
    )
  }
  if (!Object.hasOwn(asset.files, name)) return null
  const { sha256, size } = asset.files[name]
  return session
    ? { type, store: videoStore, parts: [{ key: `${ownFolder(session)}/${sha256}`, size }] }
    : { type, store: studyStore, parts: [{ key: blobKey(sha256), size }] }
}

export function bytesOf({ store, parts }: Content): AsyncIterable<Uint8Array> {
  return readParts(store, parts, 0, Infinity)
}
