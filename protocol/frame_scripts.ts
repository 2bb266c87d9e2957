import type { SessionContext } from './context.js'
import { type JsonObject, isObject } from './json.js'
import { StudyError } from './problems.js'
import { Random } from './random.js'
import type { PlannedFrame } from './resolver/resolve.js'
import { type ScriptError, type ScriptHost, asRecords } from './scripts.js'
import type { SessionLog } from './session_log.js'

/** Calls the two functions that a frame can have, with the arguments that Lookit gives them. */
export class FrameScripts {
  constructor(
    private context: SessionContext,
    private scripts: ScriptHost,
    private log: SessionLog
  ) {}

  generateProperties(frame: PlannedFrame, id: string): JsonObject | null {
    if (!frame.generateProperties) return null
    const { expData, sequence, conditions } = this.log
    const generated = this.#call(frame, id, 'generateProperties', [
      expData,
      sequence,
      ...this.#records(),
      conditions,
    ])
    if (isObject(generated)) return generated
    throw failure(id, 'generateProperties', 'returned no object')
  }

  selectNextFrame(frame: PlannedFrame, data: unknown): number {
    const { frames, position, expData, sequence } = this.log
    if (!frame.selectNextFrame) return position + 1
    const next = this.#call(frame, frame.id, 'selectNextFrame', [
      frames,
      position,
      data,
      expData,
      sequence,
      ...this.#records(),
    ])
    if (next === -1) return position + 1
    if (typeof next === 'number' && (next === frames.length || frames[next])) return next
    throw failure(
      frame.id,
      'selectNextFrame',
      `returned ${JSON.stringify(next)}, not -1 or a position from 0 to ${frames.length}`
    )
  }

  #call(frame: PlannedFrame, id: string, name: string, args: unknown[]): unknown {
    try {
      return this.scripts.call(
        String(frame[name]),
        args,
        new Random(this.context.seed, `${id}/${name}`)
      )
    } catch (error) {
      const { message, line = 1 } = error as ScriptError
      throw failure(id, name, `failed${line > 1 ? ` on its line ${line}` : ''}: ${message}`)
    }
  }

  #records(): unknown[] {
    const { child, pastSessions } = this.context
    const { conditions, expData, sequence, consented, completed } = this.log
    const current = { conditions, expData, sequence, completedConsentFrame: consented, completed }
    return asRecords({
      child,
      pastSessions: pastSessions.map((past, i) => (i ? past : { ...past, ...current })),
    })
  }
}

function failure(id: string, name: string, cause: string): StudyError {
  return new StudyError(`${name} of the frame "${id}" ${cause}.`)
}
