import { extname } from 'node:path'
import { contentType } from 'mime-types'
import type { FileHeaders } from '#app/storage/store'

/** The headers of a published file. Its folder is named by the revision, so it never changes. */
export function headersOf(path: string): FileHeaders {
  return {
    contentType: contentType(extname(path)) || 'application/octet-stream',
    cacheControl: path === 'index.html' ? 'no-cache' : 'private, max-age=31536000, immutable',
  }
}
