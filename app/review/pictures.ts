import { Recent } from '#app/site/recent'
import { type Blob, readBlob } from '#app/storage/blobs'

const MOST_BYTES = 20 * 1024 * 1024
const MOST_SECONDS = 5

const drawn = new Recent<Buffer | null>(200)

/** A stimulus drawn again, small: its own bytes, which may be an SVG with scripts, never show on the portal. */
export function smallPicture({ sha256, size }: Blob): Promise<Buffer | null> {
  return drawn.get(sha256, async () => {
    if (size > MOST_BYTES) return null
    const { default: sharp } = await import('sharp')
    const original = await readBlob(sha256)
    const draw = async (): Promise<Buffer> =>
      sharp(original, { autoOrient: true })
        .timeout({ seconds: MOST_SECONDS })
        .resize(320, 240, { fit: 'inside' })
        .webp()
        .toBuffer()
    return draw().catch(() => null)
  })
}
