import { once } from 'node:events'
import type { Readable } from 'node:stream'
import { finished } from 'node:stream/promises'
import { IdempotencyStrategy, Storage, type Bucket as StorageBucket } from '@google-cloud/storage'
import type { Bucket } from '#app/storage/bucket_store'
import type { FileHeaders } from '#app/storage/store'

const DELETES_AT_ONCE = 50

/** Google Cloud Storage. Credentials are found as Google's library always finds them. */
export default class GoogleBucket implements Bucket {
  #bucket: StorageBucket

  constructor(url: URL) {
    this.#bucket = new Storage({
      apiEndpoint: url.searchParams.get('endpoint') ?? undefined,
      // A key always gets the same content, so any write can be repeated. Longer waits are the queue's.
      retryOptions: { idempotencyStrategy: IdempotencyStrategy.RetryAlways, maxRetries: 2 },
    }).bucket(url.hostname)
  }

  statusOf(error: unknown): number | undefined {
    const { code, status } = error as { code?: unknown; status?: number }
    return typeof code === 'number' ? code : status
  }

  async exists(key: string): Promise<boolean> {
    const [found] = await this.#bucket.file(key).exists()
    return found
  }

  async getBytes(key: string): Promise<Uint8Array> {
    const [bytes] = await this.#bucket.file(key).download()
    return bytes
  }

  async getRange(key: string, start: number, end: number): Promise<Readable> {
    const stream = this.#bucket.file(key).createReadStream({ start, end })
    await once(stream, 'readable')
    return stream
  }

  put(key: string, contents: string | Uint8Array): Promise<void> {
    return this.#bucket.file(key).save(Buffer.from(contents), { resumable: false })
  }

  async putStream(key: string, contents: Readable): Promise<void> {
    const upload = this.#bucket.file(key).createWriteStream()
    contents.once('error', (error) => upload.destroy(error))
    await finished(contents.pipe(upload))
  }

  async copy(source: string, destination: string, headers?: FileHeaders): Promise<void> {
    await this.#bucket.file(source).copy(this.#bucket.file(destination), { ...headers })
  }

  async delete(key: string): Promise<void> {
    await this.#bucket.file(key).delete({ ignoreNotFound: true })
  }

  async page(prefix: string, pageToken?: string): ReturnType<Bucket['page']> {
    const [files, rest] = await this.#bucket.getFiles({ prefix, pageToken, autoPaginate: false })
    return {
      files: files.map(({ name, metadata }) => ({ key: name, size: Number(metadata.size) })),
      next: (rest as { pageToken?: string } | null)?.pageToken,
    }
  }

  async deleteAll(prefix: string): Promise<void> {
    for (;;) {
      const [files] = await this.#bucket.getFiles({ prefix, maxResults: DELETES_AT_ONCE })
      if (!files.length) return
      await Promise.all(files.map(({ name }) => this.delete(name)))
    }
  }
}
