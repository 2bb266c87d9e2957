/** What a bundle's writer and `verify` agree on. */

export const FORMAT = 1
export const SUMS_FILE = 'SHA256SUMS'
export const ABOUT_FILE = 'bundle.json'
export const REVISION_FILE = 'revision.json'
export const LOG_FILE = 'log.jsonl'
export const PICTURE_FILE = 'picture.webp'

/** A zip's comment is this, and then the SHA-256 of every byte before those 64 digits. */
export const SEAL = 'studyhall sha256 '
export const SEAL_DIGITS = 64

/** The rows of a log that are about review and deployment. The rest are about people, and are withheld. */
export const TRAIL =
  /^(created|edited|deploy|rolled_back|(amendment_)?(submitted|approved|rejected|retracted|discarded)|active|paused|deactivated|archived)$/

export interface About {
  format: number
  study: string
  name: string
  revision: string
  /** Which sessions `data/` holds. */
  mode: string
  log_head: string
  created_at: string
}
