import { setImmediate } from 'node:timers/promises'
import db from '@adonisjs/lucid/services/db'
import type { Selection } from '#app/exports/selection'
import { type NewEvent, SessionLog } from '#protocol/session_log'

const AT_ONCE = 500

/** What can be known of a session without reading any of its answers. */
export interface Outline {
  id: number
  created_at: string
  birthday: string | null
  completed: boolean | number
  /** As JSON. */
  eligibility: string
  sequence_length: number
  last_frame: string | null
  /** It holds the conditions and the global events alone. */
  log: SessionLog
}

export async function* outlinesOf(selection: Selection): AsyncGenerator<Outline> {
  for (let after = 0; ;) {
    const page = await selection
      .rows()
      .select('id', 'created_at', 'completed', 'eligibility', 'sequence_length', 'last_frame')
      .select(
        db.raw(
          'coalesce((select birthday from profiles where profiles.id = profile_id), imagined_birthday) as birthday'
        )
      )
      .where('id', '>', after)
      .orderBy('id')
      .limit(AT_ONCE)
      .pojo<Omit<Outline, 'log'>>()
    const events: { session_id: number; body: string }[] = await db
      .from('events')
      .select('session_id', 'body')
      .whereIn(
        'session_id',
        page.map(({ id }) => id)
      )
      // Written out, as in the index that it is to use.
      .whereRaw("type in ('conditions', 'global')")
      .orderBy(['session_id', 'seq'])
    const bySession = Map.groupBy(events, (event) => event.session_id)
    for (const row of page)
      yield {
        ...row,
        log: new SessionLog(bySession.get(row.id)?.map(({ body }) => JSON.parse(body) as NewEvent)),
      }
    if (page.length < AT_ONCE) return
    after = page.at(-1)!.id
    await setImmediate()
  }
}
