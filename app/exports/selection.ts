import { PassThrough, Readable } from 'node:stream'
import { setImmediate } from 'node:timers/promises'
import { visibleSessions } from '#app/consent/visibility'
import { invalid } from '#app/exceptions/refusal'
import {
  COLUMNS,
  type Column,
  OWN_COLUMNS,
  STATUS_COLUMNS,
  type SessionRecord,
} from '#app/exports/columns'
import { logOf } from '#app/sessions/logs'
import { byUuid } from '#app/site/lists'
import Session, { type Mode, type SessionQuery } from '#models/session'
import type Study from '#models/study'
import { withoutBirthDate } from '#protocol/session_log'

const SESSIONS_AT_ONCE = 100

const ALL_COLUMNS = [...COLUMNS, ...STATUS_COLUMNS, ...OWN_COLUMNS]

export const OPTIONAL_COLUMNS = ALL_COLUMNS.filter(({ optional }) => optional)

/** Which sessions and which columns go into an export. One choice governs every file and its name. */
export class Selection {
  readonly columns: Column[]

  /** Without `options`, the optional columns are the usual ones. */
  constructor(
    readonly study: Study,
    readonly mode: Mode,
    options?: string[],
    readonly only?: string,
    /** For the names of Psych-DS files. */
    readonly fullUuids = false
  ) {
    const unknown = options?.find(
      (name) => !OPTIONAL_COLUMNS.some((column) => column.name === name)
    )
    if (unknown) {
      const names = OPTIONAL_COLUMNS.map(({ name }) => name).join(', ')
      throw invalid(`"${unknown}" is not an optional column. There are: ${names}.`, 'data_options')
    }
    this.columns = ALL_COLUMNS.filter(
      ({ name, optional }) => !optional || (options?.includes(name) ?? optional === 'on')
    )
  }

  get fileStem(): string {
    return this.study.name.replace(/[^\p{L}\p{N}]/gu, '-').slice(0, 80)
  }

  identifies(columns: { identifies?: boolean }[] = this.columns): boolean {
    return columns.some(({ identifies }) => identifies)
  }

  /** The sessions alone, without what `query` loads beside them. */
  rows(base = Session.query()): SessionQuery {
    const query = visibleSessions(this.study, this.mode, base)
    return this.only ? query.where(byUuid(this.only)) : query
  }

  query(): SessionQuery {
    return this.rows(Session.whole())
  }

  async *sessions(): AsyncGenerator<Session> {
    for (let after = 0; ;) {
      const page = await this.query().where('id', '>', after).orderBy('id').limit(SESSIONS_AT_ONCE)
      for (const session of page) {
        // SQLite answers without ever yielding, and participants' saves have to get their turn.
        await setImmediate()
        yield session
      }
      if (page.length < SESSIONS_AT_ONCE) return
      after = page.at(-1)!.id
    }
  }

  async *records(): AsyncGenerator<SessionRecord> {
    for await (const session of this.sessions()) yield this.recordOf(session)
  }

  /** Copies that share one reading of the records. Each has to read them once, and all at the same time. */
  shared(count: number): Selection[] {
    const source = Readable.from(this.records())
    return Array.from({ length: count }, () => {
      const copy = source.pipe(new PassThrough({ objectMode: true }))
      source.on('error', (error) => copy.destroy(error))
      return Object.assign(Object.create(this), { records: () => copy[Symbol.asyncIterator]() })
    })
  }

  async recordOf(session: Session): Promise<SessionRecord> {
    return { study: this.study, session, log: await logOf(session) }
  }

  /** A frame's data, less the exit survey's birthday unless birthdays were asked for. */
  redact = (data: unknown): unknown => {
    const wanted =
      this.mode === 'simulated' || this.columns.some(({ name }) => name === 'child__birthday')
    return wanted ? data : withoutBirthDate(data)
  }
}
