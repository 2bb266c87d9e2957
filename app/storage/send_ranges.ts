import { Readable } from 'node:stream'
import type { HttpContext } from '@adonisjs/core/http'
import { parse as parseRange } from 'range-parser'
import type { Store } from '#app/storage/store'

const UNSATISFIABLE = 2

/** One of the stored files that, end to end, make up a download. */
export interface Part {
  key: string
  size: number
}

export interface Content {
  type: string
  store: Pick<Store, 'getRange'>
  parts: Part[]
}

/** Streams the parts as one file, or the range of it that the request asks for. */
export function sendParts(
  { request, response }: HttpContext,
  store: Pick<Store, 'getRange'>,
  parts: Part[]
): void {
  const size = parts.reduce((sum, part) => sum + part.size, 0)
  const { code, type, ranges } = parseRange(size, request.header('range') ?? '')
  response.header('accept-ranges', 'bytes').header('x-content-type-options', 'nosniff')
  if (code === UNSATISFIABLE && !ranges.length)
    return response.status(416).header('content-range', `bytes */${size}`).send('')

  const partial = type === 'bytes' && ranges.length === 1
  const { start, end } = partial ? ranges[0] : { start: 0, end: size - 1 }
  if (partial) response.status(206).header('content-range', `bytes ${start}-${end}/${size}`)
  response.header('content-length', end - start + 1)
  response.stream(Readable.from(readParts(store, parts, start, end), { objectMode: false }))
}

/** Sends a file that someone else wrote. Opened as a page, it has no origin and runs no script. */
export function sendInert(ctx: HttpContext, { type, store, parts }: Content): void {
  ctx.response.header('content-type', type)
  ctx.response.header(
    'content-security-policy',
    "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:"
  )
  sendParts(ctx, store, parts)
}

export async function* readParts(
  store: Pick<Store, 'getRange'>,
  parts: Part[],
  start: number,
  end: number
): AsyncGenerator<Buffer> {
  let offset = 0
  for (const { key, size } of parts) {
    const [from, to] = [Math.max(start - offset, 0), Math.min(end - offset, size - 1)]
    if (from <= to) yield* await store.getRange(key, from, to)
    offset += size
  }
}

export function attachment(name: string): string {
  const plain = name.replace(/[^\w.-]/g, '-')
  const exact = encodeURIComponent(name.toWellFormed()).replace(/['()*]/g, '-')
  return `attachment; filename="${plain}"; filename*=UTF-8''${exact}`
}
