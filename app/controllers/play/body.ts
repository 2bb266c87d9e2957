import type { HttpRequest } from '@adonisjs/core/http'
import { invalid, tooLarge } from '#app/exceptions/refusal'
import { describeLimit } from '#protocol/limits'
import { settings } from '#start/settings'

/** Reads the body only once the token has been checked, and leaves every value as it was sent. */
export async function readBytes({ request }: HttpRequest): Promise<Buffer> {
  const { limits } = settings
  const refuse = (): never => {
    request.resume()
    throw tooLarge(
      `The request is larger than the limit of ${describeLimit(limits, 'requestBytes')}.`
    )
  }
  if (Number(request.headers['content-length']) > limits.requestBytes) refuse()

  const chunks: Buffer[] = []
  let size = 0
  try {
    for await (const chunk of request.iterator({
      destroyOnReturn: false,
    }) as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > limits.requestBytes) break
      chunks.push(chunk)
    }
  } catch {
    throw invalid('The request was cut off.')
  }
  return size > limits.requestBytes ? refuse() : Buffer.concat(chunks)
}

export async function readJson(request: HttpRequest): Promise<unknown> {
  const text = new TextDecoder().decode(await readBytes(request))
  try {
    return JSON.parse(text)
  } catch (error) {
    throw invalid(`The body is not JSON: ${(error as Error).message}`)
  }
}
