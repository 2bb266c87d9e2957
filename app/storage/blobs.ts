import { createHash } from 'node:crypto'
import type { Readable } from 'node:stream'
import { sha256 } from '#app/site/secrets'
import { studyStore } from '#app/storage/store'

/** A file's content, stored once under its hash however many revisions hold it. */
export interface Blob {
  sha256: string
  size: number
}

export type Manifest = Record<string, Blob>

export function blobKey(hash: string): string {
  return `blobs/${hash}`
}

export async function storeBytes(content: string | Uint8Array): Promise<Blob> {
  const blob = { sha256: sha256(content), size: Buffer.byteLength(content) }
  const key = blobKey(blob.sha256)
  if (!(await studyStore.exists(key))) await studyStore.put(key, content)
  return blob
}

/** Reads the content twice, so that a large file is never held in memory. */
export async function storeStream(open: () => Promise<Readable>): Promise<Blob> {
  const hash = createHash('sha256')
  let size = 0
  for await (const chunk of (await open()) as AsyncIterable<Buffer>) {
    hash.update(chunk)
    size += chunk.length
  }
  const blob = { sha256: hash.digest('hex'), size }
  const key = blobKey(blob.sha256)
  if (!(await studyStore.exists(key))) await studyStore.putStream(key, await open())
  return blob
}

export async function readBlob(hash: string): Promise<Buffer> {
  return Buffer.from(await studyStore.getBytes(blobKey(hash)))
}
