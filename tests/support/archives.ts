import { buffer } from 'node:stream/consumers'
import { crc32 } from 'node:zlib'
import yauzl from 'yauzl'

export const linkIn = (mail) => /http\S+\/archives\/\S+/.exec(mail)[0]

/** A zip's files by name, each checked against its checksum. */
export async function unzip(bytes) {
  const zip = await yauzl.fromBufferPromise(bytes)
  const files = {}
  for await (const entry of zip.eachEntry()) {
    const content = await buffer(await zip.openReadStreamPromise(entry))
    if (crc32(content) !== entry.crc32) throw new Error(`${entry.fileName} is corrupt`)
    files[entry.fileName] = content
  }
  return files
}
