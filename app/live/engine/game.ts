import { type Group, Ledger, type Seat } from '#app/live/engine/ledger'
import { servicesFor } from '#app/live/engine/services'
import type { TurnInput } from '#app/live/engine/types'
import type { JsonObject } from '#protocol/json'
import type { Limits } from '#protocol/limits'
import type { Message, Shown } from '#protocol/live/messages'
import { Misdeclared, type Outline, isHook } from '#protocol/live/outline'
import { describeProblem } from '#protocol/problems'
import { Random } from '#protocol/random'
import type { Hook } from '#protocol/server/bridge'
import { ScriptFault, type ServerScript } from '#sandbox/server_script'

/** Gives up the turn, which is taken again once the cohort has been loaded with its history. */
export class NeedsHistory extends Error {}

/** A hook called `refuse`, or an intervention cannot be made. */
export class Declined extends Error {}

interface Handling {
  /** Texts to keep out of the log. */
  secrets?: string[]
  /** Takes a refusal, which is otherwise a fault. */
  onDeclined?: (message: string) => void
}

export const asSession = ({ id }: Seat): JsonObject => ({ $session: id })
export const asGroup = ({ id }: Group): JsonObject => ({ $group: id })
export const AS_COHORT = { $cohort: 0 }

/** One cohort, with the study's script that it plays. */
export class Game extends Ledger {
  readonly seed: number
  readonly mode: string
  settings = '{}'
  lacksHistory = false
  /** The sessions that have to be sent their view, each with its page if that is drawn already. */
  readonly outdated = new Map<Seat, Shown | undefined>()
  #services = servicesFor(this)
  #declared = ''

  constructor(
    readonly script: ServerScript,
    readonly outline: Outline,
    readonly limits: Limits,
    { seed, mode, withHistory }: NonNullable<TurnInput['opening']>
  ) {
    super(withHistory)
    this.seed = seed
    this.mode = mode
  }

  override begin(input: TurnInput): void {
    super.begin(input)
    if (input.roster)
      this.settings = JSON.stringify({
        ...this.outline.settings,
        ...JSON.parse(input.roster.settings),
      })
  }

  /** Random numbers that no browser can foresee. */
  draw(): Random {
    return new Random(this.seed, `draw/${this.edit(this.cohort).draws++}`)
  }

  /** Calls a hook if there is one, and gives its encoded result. */
  run(hook: Hook | undefined, ...args: unknown[]): unknown {
    if (!hook) return undefined
    try {
      const { value, refused } = this.script.call(hook, args, this.#services(), this.#declared)
      if (refused !== undefined) throw new Declined(String(refused))
      return value
    } finally {
      // The hook may have caught the error that told it so.
      // eslint-disable-next-line no-unsafe-finally
      if (this.lacksHistory) throw new NeedsHistory()
    }
  }

  /** An option that is either a value or a function of the session. */
  given(option: unknown, seat: Seat): unknown {
    return isHook(option) ? this.run(option, asSession(seat)) : option
  }

  /**
   * Does a step that may run hooks. If one fails, nothing is changed, the fault is logged, and its
   * description is returned. `at` is what the step belongs to, and `seat` whose step it is.
   */
  attempt(
    at: { place: string; name?: string } | null,
    seat: Seat | null,
    work: () => unknown,
    { secrets = [], onDeclined }: Handling = {}
  ): string | undefined {
    this.#declared = at?.place ?? ''
    this.actor = seat?.id ?? null
    try {
      return void this.atomically(work)
    } catch (error) {
      if (error instanceof Declined && onDeclined) return void onDeclined(error.message)
      const ours = error instanceof Misdeclared || error instanceof Declined
      if (!(ours || error instanceof ScriptFault)) throw error
      const place = ours ? this.script.placeOf(this.#declared) : error.place
      const message = secrets.reduce((text, one) => text.replaceAll(one, '…'), error.message)
      this.log('fault', seat, { message, ...place, page: at?.name })
      return describeProblem({ severity: 'error', message, ...place, path: null })
    } finally {
      this.actor = null
    }
  }

  /** The `context` of a write. */
  contextOf(stack: string): string {
    const { file, line } = this.script.placeOf(stack)
    return line ? `${file}:${line}` : file
  }

  outdate(seat: Seat): void {
    this.outdated.set(seat, undefined)
  }

  send({ state: { connection } }: Seat, message: Message): void {
    if (connection) this.rows.deliveries.push([connection, JSON.stringify(message)])
  }

  /** Those that still exist: a family can erase its session. */
  seatsOf(ids: number[]): Seat[] {
    return ids.map((id) => this.seats.get(id)).filter((seat) => seat !== undefined)
  }

  /** Its open group of a type or, without one, the one that it joined last. */
  groupOf({ state }: Seat, type?: string): Group | undefined {
    const membership = state.groups.findLast((one) => !type || one.type === type)
    return membership && this.groups.get(membership.id)
  }

  /** The members that have not been sent out. */
  activeIn({ state }: Group): Seat[] {
    return this.seatsOf(state.members).filter((seat) => !seat.state.exit)
  }

  /** The sessions that a hook gave back, each of which has to be among `allowed`. */
  chosen(result: unknown, allowed: Seat[], hook: string): Seat[] {
    const seats = Array.isArray(result) ? result.map((one) => this.seats.get(one?.$session)) : null
    const open = new Set<Seat | undefined>(allowed)
    if (seats?.every((seat) => open.delete(seat))) return seats as Seat[]
    throw new Misdeclared(
      `${hook} has to give sessions from among those that it can choose, each once.`
    )
  }
}
