import db from '@adonisjs/lucid/services/db'
import { sha256 } from '#app/site/secrets'

const MOST_KEPT = 20_000

/** A session, and a token that it has had. `append` checks, under its lock, that it still has. */
export interface Saver {
  id: number
  tokenHash: string
}

const known = new Map<string, Saver>()

export function knownSaver(uuid: string, token: string): Saver | undefined {
  const saver = known.get(uuid)
  return saver?.tokenHash === sha256(token) ? saver : undefined
}

/** A save needs no more of its session, and the next ones find it in `knownSaver`. */
export async function saverOf(uuid: string, token: string): Promise<Saver | undefined> {
  const tokenHash = sha256(token)
  const row = await db.from('sessions').where({ uuid, token_hash: tokenHash }).select('id').first()
  if (!row) return undefined
  if (known.size >= MOST_KEPT) known.clear()
  return known.set(uuid, { id: row.id, tokenHash }).get(uuid)
}
