import { join } from 'node:path'
import type { Readable } from 'node:stream'
import { FolderStore } from '#app/storage/folder_store'
import { settings } from '#start/settings'

/** The part of Drive's driver contract that the portal uses, and reading by range. */
export interface Store {
  exists(key: string): Promise<boolean>
  getBytes(key: string): Promise<Uint8Array>
  /** Both ends are inclusive. */
  getRange(key: string, start: number, end: number): Promise<Readable>
  /** Resolves once the whole content is safely stored. A reader never sees a part of it. */
  put(key: string, contents: string | Uint8Array): Promise<void>
  putStream(key: string, contents: Readable): Promise<void>
  copy(source: string, destination: string): Promise<void>
  deleteAll(prefix: string): Promise<void>
}

const folder = new FolderStore({ location: join(settings.dataDir, 'files'), visibility: 'private' })

/** Studies' files and what builds publish. */
export const studyStore: Store = folder
export const videoStore: Store = folder
