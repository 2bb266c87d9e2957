import { join } from 'node:path'
import type { Readable } from 'node:stream'
import { FolderStore } from '#app/storage/folder_store'
import { services } from '#start/services'
import { settings } from '#start/settings'

/** What a bucket says about a file to whoever fetches it. */
export interface FileHeaders {
  contentType: string
  cacheControl: string
}

/** The part of Drive's driver contract that the portal uses, and reading by range. */
export interface Store {
  exists(key: string): Promise<boolean>
  getBytes(key: string): Promise<Uint8Array>
  /** Both ends are inclusive. */
  getRange(key: string, start: number, end: number): Promise<Readable>
  /** Resolves once the whole content is safely stored. A reader never sees a part of it. */
  put(key: string, contents: string | Uint8Array): Promise<void>
  putStream(key: string, contents: Readable): Promise<void>
  /** Happens inside the store: no byte is uploaded. */
  copy(source: string, destination: string, headers?: FileHeaders): Promise<void>
  delete(key: string): Promise<void>
  list(): AsyncIterable<{ key: string; size: number }>
  /** Deletes a folder, given without its last slash. */
  deleteAll(prefix: string): Promise<void>
}

/** A cloud SDK is loaded only on a site that uses it. */
export async function openStore(url?: URL): Promise<Store> {
  if (!url)
    return new FolderStore({ location: join(settings.dataDir, 'files'), visibility: 'private' })
  const { BucketStore } = await import('#app/storage/bucket_store')
  const { default: Driver } = await (url.protocol === 'gs:'
    ? import('#app/storage/google_bucket')
    : import('#app/storage/s3_bucket'))
  return new BucketStore(url, new Driver(url))
}

/** Studies' files, what builds publish, and video archives. */
export const studyStore = await openStore(services.store)
export const videoStore = services.videoStore ? await openStore(services.videoStore) : studyStore
