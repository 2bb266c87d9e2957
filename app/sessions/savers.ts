import db from '@adonisjs/lucid/services/db'
import { batched } from '#app/site/batches'
import { listOf, run } from '#app/site/plain_sql'
import { sha256 } from '#app/site/secrets'

const rowOf = batched(async (uuids: string[]) => {
  const rows = await run<{ id: number; uuid: string; token_hash: string }>(
    db.connection(),
    `select id, uuid, token_hash from sessions where uuid in ${listOf(uuids.length)}`,
    uuids
  )
  const byUuid = new Map(rows.map((row) => [row.uuid, row]))
  return uuids.map((uuid) => byUuid.get(uuid))
})

/** The session's id, if this is its present token. A save needs no more of it. */
export async function saverOf(uuid: string, token: string): Promise<number | undefined> {
  const row = await rowOf(uuid)
  return row?.token_hash === sha256(token) ? row.id : undefined
}
