// Commands reach a cohort through its lane. Those that arrive together share a turn and its commit,
// and nobody hears of a turn before that commit.
import { setImmediate } from 'node:timers/promises'
import logger from '@adonisjs/core/services/logger'
import db from '@adonisjs/lucid/services/db'
import type { QueryClientContract, TransactionClientContract } from '@adonisjs/lucid/types/database'
import { conflict, notFound } from '#app/exceptions/refusal'
import { hostOf } from '#app/live/engine/presence'
import type { ToEngine } from '#app/live/engine/thread'
import type { Changes, Command, Delivery, TurnOutput } from '#app/live/engine/types'
import { type Marks, Overtaken, isEmpty, readHead, readNews, writeChanges } from '#app/live/store'
import { PROCESS, publish } from '#app/push/channel'
import { ScriptThread, liveServerOf } from '#app/server_scripts/script_thread'
import type Cohort from '#models/cohort'
import { Line } from '#simulation/line'
import { services } from '#start/services'

const IDLE_MS = 120_000
const ATTEMPTS = 4
const MOST_IN_A_TURN = 500

type Playing = Pick<Cohort, 'id' | 'revisionId' | 'mode'>

/** What a turn has for the sockets of one web process. */
export interface Post {
  version: number
  deliveries: Delivery[]
}

export const topicOf = (host: string): string => `sockets/${host}`

/** The cohorts of one revision and mode share a thread. */
interface Engine {
  thread?: ScriptThread<ToEngine, TurnOutput | null>
  /** They take turns, so that a slow study holds at most one of the database's connections. */
  line: Line
  lanes: number
}

const engines = new Map<string, Engine>()
const lanes = new Map<number, Lane>()
let stopped = false

/** Settles once the command's effects are on disk. The cohort has to have a revision with live pages. */
export function command(cohort: Playing, given: Command): Promise<void> {
  if (stopped) return Promise.reject(conflict('The server is stopping. Please try again.'))
  if (!lanes.has(cohort.id)) lanes.set(cohort.id, new Lane(cohort))
  return lanes.get(cohort.id)!.add(given)
}

export async function stopLanes(): Promise<void> {
  stopped = true
  await Promise.all([...lanes.values()].map((lane) => lane.close()))
}

export function reportFailure(error: unknown): void {
  // A preview's cohort can be deleted at any time.
  if (!stopped && Object(error).status !== 404)
    logger.error({ err: error }, 'A cohort could not take its turn')
}

class Lane {
  #waiting: { command: Command; done: PromiseWithResolvers<void> }[] = []
  #draining?: Promise<void>
  #engine: Engine
  #key: string
  /** What the engine holds of the cohort, and which thread holds it. */
  #known?: Marks & { thread: unknown }
  #withHistory = false
  #due?: NodeJS.Timeout
  #idle = setTimeout(() => (this.#draining ? this.#idle.refresh() : this.close()), IDLE_MS).unref()

  constructor(private cohort: Playing) {
    this.#key = `${cohort.revisionId}/${cohort.mode}`
    if (!engines.has(this.#key)) engines.set(this.#key, { line: new Line(), lanes: 0 })
    this.#engine = engines.get(this.#key)!
    this.#engine.lanes++
  }

  add(given: Command): Promise<void> {
    const done = Promise.withResolvers<void>()
    this.#waiting.push({ command: given, done })
    this.#draining ??= this.#drain()
    return done.promise
  }

  async close(): Promise<void> {
    lanes.delete(this.cohort.id)
    if (this.#draining) await this.#draining
    clearTimeout(this.#due)
    clearTimeout(this.#idle)
    const { thread } = this.#engine
    if (--this.#engine.lanes) return void thread?.ask({ forget: this.cohort.id }).catch(() => {})
    engines.delete(this.#key)
    await thread?.stop()
  }

  async #drain(): Promise<void> {
    while (this.#waiting.length) {
      await setImmediate()
      const place = this.#engine.line.join()
      await place.turn
      await this.#settle(this.#waiting.splice(0, MOST_IN_A_TURN))
      place.pass()
    }
    this.#draining = undefined
    this.#idle.refresh()
  }

  async #settle(batch: { command: Command; done: PromiseWithResolvers<void> }[]): Promise<void> {
    try {
      const { version, changes } = await this.#turn(batch.map((one) => one.command))
      const byHost = Map.groupBy(changes.deliveries, ([connection]) => hostOf(connection))
      for (const [host, deliveries] of byHost)
        publish(topicOf(host), { version, deliveries } satisfies Post, {
          onlyHere: host === PROCESS,
        })
      for (const [index, message] of changes.refusals) batch[index].done.reject(conflict(message))
      for (const { done } of batch) done.resolve()
      this.#wakeAt(changes.dueAt)
    } catch (error) {
      if (batch.length === 1) return batch[0].done.reject(error)
      // One command's failure must not cost the others theirs.
      for (const single of batch) await this.#settle([single])
    }
  }

  /** The database has the deadline too, for when this process is gone. The timer only makes it exact. */
  #wakeAt(dueAt: number | null): void {
    clearTimeout(this.#due)
    if (dueAt === null || dueAt - Date.now() > IDLE_MS) return
    const tick = (): void => void command(this.cohort, { type: 'tick' }).catch(reportFailure)
    this.#due = setTimeout(tick, Math.max(dueAt - Date.now(), 0) + 1).unref()
  }

  /**
   * PostgreSQL locks the cohort while its hooks run. SQLite has one connection, which no hook may
   * hold, so there the commit checks that nothing has come between.
   */
  async #turn(commands: Command[]): Promise<{ version: number; changes: Changes }> {
    const thread = await this.#thread()
    for (let attempt = 1; ; attempt++) {
      try {
        return await (services.database
          ? db.transaction((trx) => this.#play(thread, trx, commands))
          : this.#play(thread, db.connection(), commands))
      } catch (error) {
        this.#known = undefined
        if (!(error instanceof Overtaken) || attempt === ATTEMPTS) throw error
      }
    }
  }

  async #play(
    thread: NonNullable<Engine['thread']>,
    client: QueryClientContract,
    commands: Command[]
  ): Promise<{ version: number; changes: Changes }> {
    const { id } = this.cohort
    const head = await readHead(client, id)
    if (!head) throw notFound()
    const holds = this.#known?.thread === thread && this.#known.erasures === head.erasures
    const news = await readNews(
      client,
      id,
      head,
      holds ? this.#known : undefined,
      this.#withHistory
    )
    const changes = (await thread.ask({ ...news, cohort: id, now: Date.now(), commands }))!
    if ('needsHistory' in changes) {
      this.#withHistory = true
      throw new Overtaken()
    }

    const write = (trx: TransactionClientContract): Promise<void> =>
      writeChanges(trx, id, head, changes)
    const empty = isEmpty(changes, head)
    if (!empty)
      await (client.isTransaction
        ? write(client as TransactionClientContract)
        : db.transaction(write))
    this.#known = { ...head, version: head.version + (empty ? 0 : 1), thread }
    return { version: this.#known.version, changes }
  }

  async #thread(): Promise<NonNullable<Engine['thread']>> {
    const engine = this.#engine
    if (engine.thread && !engine.thread.ended) return engine.thread
    const server = await liveServerOf(this.cohort.revisionId!)
    if (!server) throw conflict('This study has no live pages.')
    return (engine.thread = new ScriptThread('app/live/engine/thread.js', server.code))
  }
}
