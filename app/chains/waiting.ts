import { setTimeout as pause } from 'node:timers/promises'
import { publish, subscribe } from '#app/push/channel'
import { fromNow } from '#app/site/clock'
import ChainVisit from '#models/chain_visit'

/** Nothing can be offered before this time, unless the task changes. */
export interface Wait {
  until: number
}

/** A crowd that is told at once looks one after another, so that those at work are not held up. */
const SPREAD_MS_EACH = 2

const topicOf = (task: number): string => `chains/${task}`
const waiting = new Map<number, number>()

export function announce(task: number): void {
  publish(topicOf(task), null)
}

/** Start it before looking at the task, so that no change is missed in between. */
export function listen(
  task: number,
  gone: AbortSignal
): Disposable & { next(until: number): Promise<void> } {
  let news = Promise.withResolvers<void>()
  const hear = (): void => news.resolve()
  const stop = subscribe(topicOf(task), hear)
  gone.addEventListener('abort', hear)
  const count = (change: number): number => {
    const others = waiting.get(task) ?? 0
    if (others + change) waiting.set(task, others + change)
    else waiting.delete(task)
    return others
  }
  return {
    async next(until) {
      count(1)
      const timer = setTimeout(hear, until - Date.now())
      await news.promise
      clearTimeout(timer)
      await pause(Math.random() * SPREAD_MS_EACH * (waiting.get(task)! - 1))
      count(-1)
      news = Promise.withResolvers()
    },
    [Symbol.dispose]: stop,
  }
}

/** Since when they have waited. It is stored, so that neither a reload nor a restart starts it again. */
export async function startWaiting(visit: ChainVisit): Promise<number> {
  if (!visit.waitingSince) {
    visit.waitingSince = fromNow(0)
    await ChainVisit.query()
      .where({ id: visit.id, trials: visit.trials })
      .whereNull('waiting_since')
      .update({ waiting_since: visit.waitingSince })
  }
  return Date.parse(visit.waitingSince)
}
