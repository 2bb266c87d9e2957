import { createWriteStream } from 'node:fs'
import { mkdir, mkdtempDisposable } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import yauzl from 'yauzl'

/** Unpacks the portal's zip of assets, unless it holds just its empty index. Yauzl refuses a name that leaves the folder. */
export async function unpackAssets(reply: Response, folder: string): Promise<boolean> {
  await mkdir(dirname(folder), { recursive: true })
  await using scratch = await mkdtempDisposable(`${folder}-`)
  const path = join(scratch.path, 'assets.zip')
  await pipeline(reply.body!, createWriteStream(path))
  const zip = await yauzl.openPromise(path)
  let written = false
  for await (const entry of zip.eachEntry()) {
    if (zip.entryCount === 1 && entry.uncompressedSize < 10) break
    await mkdir(dirname(join(folder, entry.fileName)), { recursive: true })
    await pipeline(
      await zip.openReadStreamPromise(entry),
      createWriteStream(join(folder, entry.fileName), { mode: 0o600 })
    )
    written = true
  }
  return written
}
