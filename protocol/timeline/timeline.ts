import type { SessionContext } from '../context.js'
import { type JsonObject, isObject } from '../json.js'
import { StudyError } from '../problems.js'
import { Random } from '../random.js'
import type { PlannedFrame } from '../resolver/resolve.js'
import type { ScriptError, ScriptHost } from '../scripts.js'
import type { SessionLog } from '../session_log.js'
import { parametersOf } from './parameters.js'
import { type FrameRecord, recordOf, responseOf } from './records.js'

/** In JSON, a function is written as text. */
export function isFunction(value: unknown): value is string {
  return typeof value === 'string' && /^\s*(function\b|(\(.*?\)|[\w$]+)\s*=>)/s.test(value)
}

/** Calls a study's functions of `(data, store)`: the records of the frames so far, and the session's store. */
export class Timeline {
  #sent = 0

  constructor(
    private context: SessionContext,
    private scripts: ScriptHost,
    private log: SessionLog
  ) {}

  get store(): JsonObject {
    return this.log.store
  }

  get params(): JsonObject {
    return parametersOf(this.context.pastSessions[0]?.parameters, this.log.arrival)
  }

  /** `what` names the function in an error, and with `turn` picks its random numbers. */
  call(source: string, args: unknown[], what: string, turn = this.log.steps): unknown {
    try {
      return this.scripts.call(source, args, new Random(this.context.seed, `${what}/${turn}`))
    } catch (error) {
      const { message, line = 1 } = error as ScriptError
      throw new StudyError(`${what} failed${line > 1 ? ` on its line ${line}` : ''}: ${message}.`)
    }
  }

  /** A parameter that is given either as it is, or as a function of `(...first, data, store)`. */
  value(frame: JsonObject, key: string, ...first: unknown[]): unknown {
    const source = frame[key]
    if (!isFunction(source)) return source
    const { sequence, openFrame, arrival } = this.log
    const done = sequence.length - (openFrame ? 1 : 0)
    // The scripts' scope keeps the records, so that a long session sends each of them only once.
    const fresh: JsonObject[] = []
    if (!this.#sent) fresh.push({ index: -1, responseData: { ...arrival, params: this.params } })
    for (let place = Math.max(this.#sent - 1, 0); place < done; place++)
      fresh.push(flat(recordOf(this.log, place)))
    const result = this.call(
      `function ($at, $fresh, $first, $store) { globalThis.$records = ($at ? $records.slice(0, $at) : []).concat($fresh); return (${source.replace(/;\s*$/, '')}\n).apply(null, $first.concat([$records.slice(), $store])) }`,
      [this.#sent, fresh, first, this.store],
      describe(frame, key)
    )
    this.#sent = done + 1
    return result
  }

  /** The same for one that has to be an object, or nothing. */
  object(frame: JsonObject, key: string): JsonObject | undefined {
    const value = this.value(frame, key) ?? undefined
    if (value === undefined || isObject(value)) return value
    if (isFunction(frame[key])) throw new StudyError(`${describe(frame, key)} returned no object.`)
    return undefined
  }

  /** What a frame's `storeupdate` makes of its answer. */
  storeUpdates(frame: PlannedFrame, data: JsonObject): JsonObject {
    if (!isFunction(frame.storeupdate)) return {}
    const answer = data.value ?? responseOf(data)
    const made = this.call(frame.storeupdate, [answer, this.store], describe(frame, 'storeupdate'))
    return { storeUpdates: { ...(data.storeUpdates as JsonObject), ...(made as JsonObject) } }
  }

  /** Where the frame's rows go, and the rows of its own flatteners. One that fails costs no answer. */
  tables(frame: PlannedFrame, data: JsonObject): JsonObject {
    const { csv, flatteners, metadata } = frame
    const added: JsonObject = {
      ...(csv !== undefined && { csv }),
      ...(isObject(metadata) && { metadata }),
    }
    if (!isObject(flatteners)) return added
    const { sequence, openFrame } = this.log
    const place = sequence.length - (openFrame ? 1 : 0)
    const record = flat(recordOf(this.log, place, frame.id, { ...data, ...added }, frame.kind))
    const tables = Object.entries(flatteners).map(([table, source]) => {
      try {
        return [table, this.call(String(source), [record], describe(frame, `flatteners.${table}`))]
      } catch (error) {
        return [table, [{ flattener_error: (error as Error).message }]]
      }
    })
    return { ...added, tables: { ...(data.tables as JsonObject), ...Object.fromEntries(tables) } }
  }
}

function flat(record: FrameRecord): JsonObject {
  return { ...record.metadata, ...record }
}

function describe({ id }: JsonObject, key: string): string {
  return `${key} of the frame "${id}"`
}
