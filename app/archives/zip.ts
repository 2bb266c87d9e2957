import { Readable, addAbortSignal } from 'node:stream'
import { type Clip, partsOfClip, readChunks } from '#app/archives/clips'
import { studyStore } from '#app/storage/store'
import { type ZipEntry, zipStream } from '#app/storage/zip_stream'

/** Streams the clips from the video store into a zip in the other, and resolves to its size. */
export async function writeZip(key: string, clips: Clip[], signal: AbortSignal): Promise<number> {
  // Video does not compress.
  const zip = addAbortSignal(signal, zipStream(entriesOf(clips), { store: true }))
  let size = 0
  async function* counted(): AsyncGenerator<Buffer> {
    for await (const bytes of zip as AsyncIterable<Buffer>) {
      size += bytes.length
      yield bytes
    }
  }
  // The reader gets the error, even if it starts to read only afterwards.
  zip.on('error', () => {})
  try {
    await studyStore.putStream(key, Readable.from(counted(), { objectMode: false }))
    return size
  } finally {
    zip.destroy()
  }
}

async function* entriesOf(clips: Clip[]): AsyncGenerator<ZipEntry> {
  for (const clip of clips) {
    const { parts, date } = await partsOfClip(clip)
    yield { name: clip.name, date, content: readChunks(parts) }
  }
}
