// Bundled alone, and loaded into the sandbox before a study's server.ts.
import { ship } from '../assets/sources.js'
import * as authoring from './authoring.js'
import { type KitApi, Refused } from './bridge.js'
import { forgetValues, fromJson, storeChanges, toJson } from './stored.js'
import { encode } from './values.js'

const hooks: ((...args: unknown[]) => unknown)[] = []
let exported: unknown
let awaited: (() => unknown) | undefined

function outcome(result: () => unknown): string | undefined {
  try {
    const value = result()
    if (value instanceof Promise) {
      awaited = undefined
      value.then(
        (later) => (awaited = () => later),
        (error) =>
          (awaited = () => {
            throw error
          })
      )
      return undefined
    }
    storeChanges()
    return value === undefined ? '{}' : `{"value":${toJson(value)}}`
  } catch (error) {
    if (error instanceof Refused) return JSON.stringify({ refused: error.message })
    throw error
  }
}

const host: KitApi = {
  outline: () =>
    JSON.stringify(
      encode(exported, (value) =>
        typeof value === 'function' ? { $hook: hooks.push(value as () => unknown) - 1 } : undefined
      )
    ),
  call(hook, json) {
    forgetValues()
    const run = hooks[hook]
    return outcome(() => run(...fromJson<unknown[]>(json)))
  },
  finish() {
    if (!awaited) throw new Error('The hook awaits something that never comes')
    return outcome(awaited)!
  },
}

Object.assign(globalThis, {
  console: new Proxy({}, { get: () => () => {} }),
  studyhallServer: { authoring, host, ship, register: (value: unknown) => void (exported = value) },
})
