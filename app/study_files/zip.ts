import { Readable } from 'node:stream'
import { promisify } from 'node:util'
import { crc32 } from 'node:zlib'
import yauzl, { type Entry, type Options, type ZipFile } from 'yauzl'
import type { Listing } from '#app/study_files/listing'
import { StudyError } from '#protocol/problems'

const SYMBOLIC_LINK = 0o120000

/** Adds a zip's files to the listing, unread. Close the result when they have been read. */
export async function listZip(path: string, listing: Listing): Promise<ZipFile> {
  const options = { lazyEntries: true, autoClose: false, decodeStrings: false }
  const zip = await promisify<string, Options, ZipFile>(yauzl.open)(path, options).catch(
    (error) => {
      throw damaged(error)
    }
  )

  return new Promise<ZipFile>((resolve, reject) => {
    zip.on('end', () => resolve(zip)).on('error', (error) => reject(damaged(error)))
    zip.on('entry', (entry: Entry) => {
      try {
        addEntry(zip, entry, listing)
        zip.readEntry()
      } catch (error) {
        reject(error)
      }
    })
    zip.readEntry()
  }).catch((error) => {
    zip.close()
    throw error
  })
}

function addEntry(zip: ZipFile, entry: Entry, listing: Listing): void {
  const file = nameOf(entry)
  if (/[\\/]$/.test(file)) return
  if (entry.isEncrypted())
    throw new StudyError('The zip has a password. Save it without one.', { file })
  if (((entry.externalFileAttributes >>> 16) & 0o170000) === SYMBOLIC_LINK) {
    throw new StudyError('This is a link. Put the file itself in the zip.', { file })
  }
  const open = async (): Promise<Readable> =>
    Readable.from(checkedContent(zip, entry, file), { objectMode: false })
  listing.add(file, { size: entry.uncompressedSize, open })
}

/** yauzl checks an entry's size but not its checksum. */
async function* checkedContent(zip: ZipFile, entry: Entry, file: string): AsyncGenerator<Buffer> {
  let sum = 0
  try {
    const stream = await promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry)
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      sum = crc32(chunk, sum)
      yield chunk
    }
    if (sum !== entry.crc32) throw new Error('its checksum is wrong')
  } catch (error) {
    throw damaged(error, file)
  }
}

/** macOS writes names in UTF-8 without saying so, and old Windows tools in code page 437. */
function nameOf(entry: Entry): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(entry.fileNameRaw)
  } catch {
    return yauzl.getFileNameLowLevel(
      entry.generalPurposeBitFlag,
      entry.fileNameRaw,
      entry.extraFields,
      false
    )
  }
}

function damaged(error: unknown, file?: string): StudyError {
  return new StudyError(`The zip is damaged or incomplete (${(error as Error).message}).`, { file })
}
