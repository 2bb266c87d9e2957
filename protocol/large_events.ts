import { nestsDeeper } from './json.js'
import type { NewEvent } from './session_log.js'

/** Deeper data could exhaust the stack of whatever reads it. */
export const MOST_DEPTH = 128

/** As JSON within JSON, a character can take this many bytes. */
const WORST_BYTES = 6
const ENVELOPE_BYTES = 100

/** The server would refuse data over its limit for ever, so such data goes ahead of its event, in pieces. */
export function inPieces(event: NewEvent, eventBytes: number): NewEvent[] {
  if (event.type !== 'frame' && event.type !== 'amend') return [event]
  const room = eventBytes - ENVELOPE_BYTES
  const json = JSON.stringify(event)
  if (json.length * WORST_BYTES <= room || new TextEncoder().encode(json).length <= room)
    return [event]
  const text = JSON.stringify(event.data)
  const size = Math.floor(room / WORST_BYTES)
  const pieces: NewEvent[] = []
  for (let at = 0; at < text.length; at += size)
    pieces.push({ type: 'piece', text: text.slice(at, at + size) })
  return [...pieces, { ...event, data: null, pieces: pieces.length }]
}

/** While a piece is still on its way, the text is given as far as it has come. */
export function joinPieces(pieces: string[]): unknown {
  try {
    const data: unknown = JSON.parse(pieces.join(''))
    return nestsDeeper(data, MOST_DEPTH) ? pieces.join('') : data
  } catch {
    return { incomplete: pieces.join('') }
  }
}
