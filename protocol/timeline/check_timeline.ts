import type { Finding } from '../check_frame.js'
import { type JsonObject, type Path, isObject } from '../json.js'
import { Random } from '../random.js'
import type { PlannedFrame } from '../resolver/resolve.js'
import { FRAME_SELECT } from '../run.js'
import type { ScriptHost } from '../scripts.js'
import { didYouMean } from '../suggest.js'
import { GOTO, MARKER, SESSION_DATA, UPDATE_STORE, markerOf } from './control.js'
import { isFunction } from './timeline.js'

const ALWAYS_FUNCTIONS =
  /^(cond|fun|props|storeupdate|generateFiles|check|validate|draw|initCanvas)$/
const MAY_HOLD_FUNCTIONS = /^(metadata|sessionData|flatteners|timeline|fields)$/
const TAKES = new Map([
  [MARKER, ['marker']],
  [GOTO, ['marker', 'cond', 'negated']],
  [UPDATE_STORE, ['fun']],
  [SESSION_DATA, ['sessionData', 'generateFiles']],
])
export const CONTROL_KINDS = [...TAKES.keys()]
export const TABLE_NAME = /^[\w-]{1,100}$/

const error = (message: string, ...path: Path): Finding => ({ severity: 'error', message, path })

/** Compiles a frame's functions without running them, and looks at the names of its tables. */
export function checkFunctions(frame: PlannedFrame, scripts: ScriptHost): Finding[] {
  const look = (value: unknown, path: Path): Finding[] => {
    const key = String(path.at(-1))
    if (isFunction(value)) return compile(value, path, scripts)
    if (
      typeof value === 'string' &&
      frame.kind.startsWith('exp-task-') &&
      path[0] !== 'metadata' &&
      ALWAYS_FUNCTIONS.test(key)
    )
      return [error(`"${key}" has to be a function, such as "(data, store) => …".`, ...path)]
    if (!isObject(value) && !Array.isArray(value)) return []
    return Object.entries(value).flatMap(([name, item]) =>
      look(item, [...path, Array.isArray(value) ? Number(name) : name])
    )
  }
  const names = [
    frame.csv || [],
    Object.keys(isObject(frame.flatteners) ? frame.flatteners : {}),
  ].flat()
  return [
    ...Object.keys(frame)
      .filter((key) => ALWAYS_FUNCTIONS.test(key) || MAY_HOLD_FUNCTIONS.test(key))
      .flatMap((key) => look(frame[key], [key])),
    ...names
      .filter((name) => typeof name !== 'string' || !TABLE_NAME.test(name))
      .map((name): Finding => ({
        severity: 'warning',
        message: `${JSON.stringify(name)} cannot name a table. Use letters, digits, hyphens and underscores.`,
        path: ['csv'],
      })),
  ]
}

function compile(source: string, path: Path, scripts: ScriptHost): Finding[] {
  try {
    scripts.call(
      `function () { return void (${source.replace(/;\s*$/, '')}\n) }`,
      [],
      new Random(0)
    )
    return []
  } catch (thrown) {
    return [error(`This function cannot be read: ${(thrown as Error).message}.`, ...path)]
  }
}

export function checkControl(step: JsonObject): Finding[] {
  const known = ['id', 'kind', 'parameters', ...TAKES.get(String(step.kind))!]
  // A group's common properties reach its control steps too, so only a likely slip is reported.
  const slips = Object.keys(step).filter((key) => !known.includes(key) && didYouMean(key, known))
  return [
    ...(step.kind === UPDATE_STORE && !step.fun
      ? [error('This step needs "fun", which gives the values to store.')]
      : []),
    ...slips.map((key): Finding => ({
      severity: 'warning',
      message: `${step.kind} does not use "${key}".${didYouMean(key, known)}`,
      path: [key],
    })),
  ]
}

/** What is wrong with a plan's jumps, each with the position of the step at fault. */
export function checkJumps(frames: PlannedFrame[]): [number, Finding][] {
  const found: [number, Finding][] = []
  const markers = new Map<string, number[]>()
  frames.forEach((frame, at) => {
    if (frame.kind === MARKER)
      markers.set(markerOf(frame), [...(markers.get(markerOf(frame)) ?? []), at])
  })
  frames.forEach((step, at) => {
    if (step.kind !== GOTO) return
    const name = String(step.marker ?? '')
    const [target, twin] = markers.get(name) ?? []
    if (target === undefined)
      found.push([
        at,
        error(
          `There is no marker "${name}" to go to.${didYouMean(name, markers.keys())}`,
          'marker'
        ),
      ])
    else if (twin !== undefined) found.push([twin, error(`Two markers have the name "${name}".`)])
    else if (frames.slice(target, at).some(({ kind }) => kind === FRAME_SELECT))
      found.push([
        at,
        error(
          `${FRAME_SELECT} adds its frames for good, and so cannot be repeated. Use exp-task-if.`
        ),
      ])
  })
  return found
}
