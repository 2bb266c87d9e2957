import { promisify } from 'node:util'
import { gzip } from 'node:zlib'
import type { HttpContext } from '@adonisjs/core/http'
import { Recent } from '#app/site/recent'
import type { Blob } from '#app/storage/blobs'
import { sendParts } from '#app/storage/send_ranges'
import { studyStore } from '#app/storage/store'

const COMPRESSIBLE = /^text\/|json|javascript|svg/
const [FEWEST_BYTES, MOST_BYTES] = [512, 1024 * 1024]

/** Studies share their player's files, so few are ever compressed. */
const compressed = new Recent<Buffer>(200)

/** Sends a published file, gzipped if it is text and the browser takes that. */
export async function sendFile(
  ctx: HttpContext,
  file: Blob & { key: string },
  type: string
): Promise<void> {
  const { request, response } = ctx
  const worthIt = COMPRESSIBLE.test(type) && file.size >= FEWEST_BYTES && file.size <= MOST_BYTES
  if (worthIt) response.vary('accept-encoding')
  if (!worthIt || request.header('range') || !request.encoding(['gzip']))
    return sendParts(ctx, studyStore, [file])
  const bytes = await compressed.get(file.sha256, async () =>
    promisify(gzip)(await studyStore.getBytes(file.key))
  )
  response.header('content-encoding', 'gzip').send(bytes)
}
