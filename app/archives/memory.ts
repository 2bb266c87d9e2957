import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'

const MB = 1024 * 1024
const ALLOWED_GROWTH = 64 * MB
const LEAST_GARBAGE = 24 * MB
const LOOK_MS = 100

let collect: NodeJS.GCFunction | undefined

/** Where memory is plentiful, V8 lets a long stream pile up hundreds of megabytes of garbage. */
export function keepMemoryLow(): Disposable {
  setFlagsFromString('--expose-gc')
  collect ??= runInNewContext('gc') as NodeJS.GCFunction
  const allowed = process.memoryUsage.rss() + ALLOWED_GROWTH
  let ceiling = allowed
  setFlagsFromString('--semi-space-growth-factor=1')
  const cleanUp = new DisposableStack()
  cleanUp.defer(() => setFlagsFromString('--semi-space-growth-factor=2'))
  const timer = setInterval(() => {
    if (process.memoryUsage.rss() < ceiling) return
    // This flavour also gives the freed pages back.
    collect!({ type: 'major', execution: 'sync', flavor: 'last-resort' })
    // What is really in use must not set off one collection after another.
    ceiling = Math.max(allowed, process.memoryUsage.rss() + LEAST_GARBAGE)
  }, LOOK_MS)
  cleanUp.use(timer)
  return cleanUp
}
