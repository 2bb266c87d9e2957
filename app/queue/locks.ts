import { randomUUID } from 'node:crypto'
import { setTimeout } from 'node:timers/promises'
import db from '@adonisjs/lucid/services/db'
import { LEASE_MS, holdLease, report } from '#app/queue/lease'
import { fromNow } from '#app/site/clock'

const POLL_MS = 200

/** A name that one process of the site holds at a time. It is freed if that process dies. */
export interface Lock extends AsyncDisposable {
  lost: AbortSignal
}

export async function tryLock(name: string): Promise<Lock | null> {
  const locks = () => db.connection().getWriteClient()('locks')
  const holder = randomUUID()
  const taken = await locks()
    .insert({ name, holder, lapses_at: fromNow(LEASE_MS) })
    .onConflict('name')
    .merge()
    .where('locks.lapses_at', '<', fromNow(0))
    .returning('name')
  if (!taken.length) return null

  const mine = () => locks().where({ name, holder })
  const lease = holdLease(async () => (await mine().update({ lapses_at: fromNow(LEASE_MS) })) > 0)
  return {
    lost: lease.lost,
    async [Symbol.asyncDispose]() {
      await lease.end()
      await mine().delete().catch(report)
    },
  }
}

/** Waits its turn. `onWait` is called once, if it has to. */
export async function lock(
  name: string,
  signal?: AbortSignal,
  onWait?: () => Promise<void>
): Promise<Lock> {
  for (let first = true; ; first = false) {
    signal?.throwIfAborted()
    const held = await tryLock(name)
    if (held) return held
    if (first) await onWait?.()
    await setTimeout(POLL_MS)
  }
}
