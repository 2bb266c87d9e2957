import db from '@adonisjs/lucid/services/db'
import { CHORES, type ChoreName } from '#app/housekeeping/chores'
import { enqueue } from '#app/queue/enqueue'
import { report } from '#app/queue/lease'
import { inSiteZone } from '#app/site/clock'

const TICK_MS = 30_000

/**
 * Queues each chore whose hour has come since it was last queued. Of all the processes that call this,
 * one moves the day on. A site that was down at the hour catches up once.
 */
export async function queueDueChores(instant = new Date().toISOString()): Promise<ChoreName[]> {
  const now = inSiteZone(instant)
  const queued: ChoreName[] = []
  for (const name of Object.keys(CHORES) as ChoreName[]) {
    const day = now.minus({ days: now.hour < CHORES[name].hour ? 1 : 0 }).toISODate()!
    await db.transaction(async (trx) => {
      const schedules = () => trx.knexClient('schedules')
      await schedules().insert({ name, last_day: day }).onConflict('name').ignore()
      const behind = schedules().where({ name }).where('last_day', '<', day)
      if (!(await behind.update({ last_day: day }))) return
      await enqueue(trx, 'chore', { name })
      queued.push(name)
    })
  }
  return queued
}

export function keepSchedule(): { stop(): Promise<unknown> } {
  let ticking = queueDueChores().catch(report)
  const timer = setInterval(() => (ticking = queueDueChores().catch(report)), TICK_MS)
  return {
    stop() {
      clearInterval(timer)
      return ticking
    },
  }
}
