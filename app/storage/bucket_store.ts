import type { Readable } from 'node:stream'
import { Outage, reasonOf } from '#app/site/errors'
import type { FileHeaders, Store } from '#app/storage/store'

export interface Bucket extends Omit<Store, 'list'> {
  /** One page of the files whose keys start so, and where the next begins. */
  page(
    prefix: string,
    from?: string
  ): Promise<{ files: { key: string; size: number }[]; next?: string }>
  /** The HTTP status that an error came with, if the service answered at all. */
  statusOf(error: unknown): number | undefined
}

/** A folder of a cloud bucket. Its errors name the bucket, and tell an outage from a refusal. */
export class BucketStore implements Store {
  #name: string
  #prefix: string

  constructor(
    url: URL,
    private bucket: Bucket
  ) {
    this.#name = `${url.protocol}//${url.hostname}`
    this.#prefix = `${decodeURIComponent(url.pathname)}/`.replace(/\/+/g, '/').slice(1)
  }

  exists(key: string): Promise<boolean> {
    return this.bucket.exists(this.#prefix + key).catch(this.#explain)
  }

  getBytes(key: string): Promise<Uint8Array> {
    return this.bucket.getBytes(this.#prefix + key).catch(this.#explain)
  }

  getRange(key: string, start: number, end: number): Promise<Readable> {
    return this.bucket.getRange(this.#prefix + key, start, end).catch(this.#explain)
  }

  put(key: string, contents: string | Uint8Array): Promise<void> {
    return this.bucket.put(this.#prefix + key, contents).catch(this.#explain)
  }

  async putStream(key: string, contents: Readable): Promise<void> {
    let unreadable: unknown
    contents.once('error', (error) => (unreadable = error))
    try {
      await this.bucket.putStream(this.#prefix + key, contents)
    } catch (error) {
      if (unreadable) throw unreadable
      contents.destroy()
      this.#explain(error)
    }
  }

  copy(source: string, destination: string, headers?: FileHeaders): Promise<void> {
    return this.bucket
      .copy(this.#prefix + source, this.#prefix + destination, headers)
      .catch(this.#explain)
  }

  delete(key: string): Promise<void> {
    return this.bucket.delete(this.#prefix + key).catch(this.#explain)
  }

  deleteAll(prefix: string): Promise<void> {
    return this.bucket.deleteAll(`${this.#prefix}${prefix}/`).catch(this.#explain)
  }

  async *list(): AsyncGenerator<{ key: string; size: number }> {
    let from: string | undefined
    do {
      const { files, next } = await this.bucket.page(this.#prefix, from).catch(this.#explain)
      // A console makes a folder as an empty file whose name ends in a slash.
      for (const { key, size } of files)
        if (!key.endsWith('/')) yield { key: key.slice(this.#prefix.length), size }
      from = next
    } while (from)
  }

  #explain = (cause: unknown): never => {
    const status = this.bucket.statusOf(cause)
    if (status && status < 500 && status !== 408 && status !== 429)
      throw new Error(`The store ${this.#name} answered ${status}: ${reasonOf(cause)}`, { cause })
    throw new Outage(`The store ${this.#name} cannot be reached: ${reasonOf(cause)}`, { cause })
  }
}
