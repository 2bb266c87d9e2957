import { createHash } from 'node:crypto'
import type { Readable } from 'node:stream'
import { S3, type S3ServiceException } from '@aws-sdk/client-s3'
import { Upload } from '@aws-sdk/lib-storage'
import type { Bucket } from '#app/storage/bucket_store'
import type { FileHeaders } from '#app/storage/store'

/** S3 takes 10,000 parts, so this allows a file of 80 GB. */
const PART_BYTES = 8 * 1024 * 1024
const DELETES_AT_ONCE = 50

/** S3, or a service that speaks its protocol. Credentials are found as AWS's library always finds them. */
export default class S3Bucket implements Bucket {
  #client: S3
  #name: string

  constructor({ hostname, searchParams }: URL) {
    const endpoint = searchParams.get('endpoint') ?? undefined
    this.#name = hostname
    this.#client = new S3({
      endpoint,
      forcePathStyle: Boolean(endpoint),
      region: searchParams.get('region') ?? process.env.AWS_REGION ?? 'us-east-1',
      // Some other services store the trailing checksum of a streamed body as if it were content.
      requestChecksumCalculation: endpoint ? 'WHEN_REQUIRED' : 'WHEN_SUPPORTED',
      // A visitor's slow download holds a socket, and must not keep a participant's video waiting.
      requestHandler: {
        connectionTimeout: 5000,
        socketTimeout: 120_000,
        httpAgent: { maxSockets: Infinity },
        httpsAgent: { maxSockets: Infinity },
      },
    })
  }

  statusOf(error: unknown): number | undefined {
    return (error as Partial<S3ServiceException>).$metadata?.httpStatusCode
  }

  async exists(key: string): Promise<boolean> {
    try {
      await this.#client.headObject(this.#at(key))
      return true
    } catch (error) {
      if (this.statusOf(error) === 404) return false
      throw error
    }
  }

  async getBytes(key: string): Promise<Uint8Array> {
    const { Body: body } = await this.#client.getObject(this.#at(key))
    return body!.transformToByteArray()
  }

  async getRange(key: string, start: number, end: number): Promise<Readable> {
    const reply = await this.#client.getObject({ ...this.#at(key), Range: `bytes=${start}-${end}` })
    return reply.Body as Readable
  }

  async put(key: string, contents: string | Uint8Array): Promise<void> {
    const digest = createHash('md5').update(contents).digest('base64')
    await this.#client.putObject({
      ...this.#at(key),
      Body: Buffer.from(contents),
      ContentMD5: digest,
    })
  }

  async putStream(key: string, contents: Readable): Promise<void> {
    const params = { ...this.#at(key), Body: contents }
    await new Upload({ client: this.#client, params, partSize: PART_BYTES, queueSize: 1 }).done()
  }

  async copy(source: string, destination: string, headers?: FileHeaders): Promise<void> {
    await this.#client.copyObject({
      ...this.#at(destination),
      CopySource: `${this.#name}/${source.split('/').map(encodeURIComponent).join('/')}`,
      MetadataDirective: 'REPLACE',
      ContentType: headers?.contentType,
      CacheControl: headers?.cacheControl,
    })
  }

  async delete(key: string): Promise<void> {
    await this.#client.deleteObject(this.#at(key))
  }

  async page(prefix: string, from?: string): ReturnType<Bucket['page']> {
    const reply = await this.#client.listObjectsV2({
      Bucket: this.#name,
      Prefix: prefix,
      ContinuationToken: from,
    })
    const files = (reply.Contents ?? []).map((file) => ({ key: file.Key!, size: file.Size! }))
    return { files, next: reply.NextContinuationToken }
  }

  async deleteAll(prefix: string): Promise<void> {
    for (;;) {
      const { Contents: files } = await this.#client.listObjectsV2({
        Bucket: this.#name,
        Prefix: prefix,
        MaxKeys: DELETES_AT_ONCE,
      })
      if (!files?.length) return
      await Promise.all(files.map((file) => this.delete(file.Key!)))
    }
  }

  #at(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.#name, Key: key }
  }
}
