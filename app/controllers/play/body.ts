import type { IncomingMessage } from 'node:http'
import { invalid, tooLarge } from '#app/exceptions/refusal'
import { describeLimit } from '#protocol/limits'
import { settings } from '#start/settings'

const UTF8 = new TextDecoder()

const KEPT = Symbol('body')

interface Sent {
  request: IncomingMessage & { [KEPT]?: Promise<Buffer> }
}

/** Reads the body only once the token has been checked, and leaves every value as it was sent. */
export function readBytes({ request }: Sent): Promise<Buffer> {
  return (request[KEPT] ??= collect(request))
}

function collect(request: IncomingMessage): Promise<Buffer> {
  const { limits } = settings
  // Every save comes through here, and listeners cost less than iterating the stream.
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = []
    let size = 0
    function take(chunk: Buffer): void {
      if ((size += chunk.length) > limits.requestBytes) refuse()
      else chunks.push(chunk)
    }
    function refuse(): void {
      request.off('data', take).resume()
      chunks.length = 0
      reject(
        tooLarge(
          `The request is larger than the limit of ${describeLimit(limits, 'requestBytes')}.`
        )
      )
    }
    function close(): void {
      if (!request.readableEnded) reject(invalid('The request was cut off.'))
    }
    if (request.destroyed) return close()
    if (Number(request.headers['content-length']) > limits.requestBytes) return refuse()
    request.on('data', take).on('close', close)
    request.on('end', () => resolve(Buffer.concat(chunks)))
  })
}

export async function readJson(request: Sent): Promise<unknown> {
  const text = UTF8.decode(await readBytes(request))
  try {
    return JSON.parse(text)
  } catch (error) {
    throw invalid(`The body is not JSON: ${(error as Error).message}`)
  }
}
