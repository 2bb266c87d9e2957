import type { Random } from './random.js'

/** Runs the function strings of one session's frames, which share one global scope. */
export interface ScriptHost {
  /** `Math.random` draws from `random` during the call. Throws what the script throws. */
  call(source: string, args: unknown[], random: Random): unknown
}

/** Marks an argument that scripts read with `.get('field')`, as they do Lookit's Ember records. */
export function record(fields: object): { $record: object } {
  return { $record: fields }
}

/**
 * Evaluates to `(source, json) => result`. It is text because it has to be the same, and in sloppy
 * mode, in a browser and in QuickJS. Arguments arrive as JSON, so a script cannot alter answers.
 */
export const SCRIPT_CALLER = `(function (source, json) {
  var args = JSON.parse(json, function (key, value) {
    if (!value || !value.$record) return value
    var fields = value.$record
    if (fields.birthday) fields.birthday = new Date(fields.birthday + 'T00:00:00')
    if (fields.createdOn) fields.createdOn = new Date(fields.createdOn)
    return Object.defineProperty(fields, 'get', {
      value: function (path) {
        return String(path).split('.').reduce(function (found, step) {
          return found == null ? undefined : found[step]
        }, fields)
      },
    })
  })
  return JSON.stringify(Function('return (' + source.trim().replace(/;$/, '') + '\\n)')().apply(null, args))
})`
