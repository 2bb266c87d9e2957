import type { SessionContext } from './context.js'
import type { Random } from './random.js'

/** Runs one session's scripts, which share one global scope. */
export interface ScriptHost {
  /** `source` is a function expression. `Math.random` draws from `random` during the call. */
  call(source: string, args: unknown[], random: Random): unknown
}

/** What a script threw. */
export class ScriptError extends Error {
  constructor(
    message: string,
    readonly line?: number
  ) {
    super(message)
  }
}

/** The child and past sessions, marked so that scripts can read them with `.get('field')`. */
export function asRecords({
  child,
  pastSessions,
}: Pick<SessionContext, 'child' | 'pastSessions'>): unknown[] {
  return [{ $record: child ?? {} }, pastSessions.map((session) => ({ $record: session }))]
}

/** Turns what `SCRIPT_CALLER` returned into the script's result, or throws its error. */
export function readOutcome(json: string): unknown {
  const { value, error, line } = JSON.parse(json)
  if (error !== undefined) throw new ScriptError(String(error), Number(line) || undefined)
  return value
}

/**
 * Evaluates to `(source, json) => json`. It is text because it has to be the same, and in sloppy
 * mode, in a browser and in QuickJS. Arguments arrive as JSON, so a script cannot alter answers.
 */
export const SCRIPT_CALLER = String.raw`(function (source, json) {
  function extend() {
    var sources = [].slice.call(arguments)
    var deep = typeof sources[0] == 'boolean' && sources.shift()
    var target = sources.shift() || {}
    sources.forEach(function (from) {
      for (var key in from) {
        var value = from[key], old = target[key], list = Array.isArray(value)
        if (deep && (list || (value && value.constructor == Object))) {
          value = extend(true, old && typeof old == 'object' && Array.isArray(old) == list ? old : list ? [] : {}, value)
        }
        if (value !== undefined && key != '__proto__') target[key] = value
      }
    })
    return target
  }
  function revive(key, value) {
    var fields = value && value.$record
    if (!fields) return value
    if (fields.birthday) fields.birthday = new Date(fields.birthday + 'T00:00:00')
    if (fields.createdOn) fields.createdOn = new Date(fields.createdOn)
    return Object.defineProperty(fields, 'get', {
      value: function (path) {
        return String(path).split('.').reduce(function (found, step) {
          return found == null ? undefined : found[step]
        }, fields)
      },
    })
  }
  globalThis.Ember = globalThis.Ember || { $: { extend: extend } }
  try {
    var script = (0, eval)('(' + source.trim().replace(/;$/, '') + '\n)\n//# sourceURL=script.js')
    return JSON.stringify({ value: script.apply(null, JSON.parse(json, json.indexOf('$record') < 0 ? undefined : revive)) }, function (key, value) {
      // A method, as in { draw(ctx) {} }, is no expression by itself.
      return typeof value == 'function' ? String(value).replace(/^(?!function\b)[\w$]+(?=\s*\()/, 'function') : value
    })
  } catch (error) {
    var place = /(?:script\.js|<input>):(\d+)/.exec(error && error.stack)
    return JSON.stringify({ error: error && error.message ? error.name + ': ' + error.message : String(error), line: place && place[1] })
  }
})`
