import { type JsonObject, isObject } from '../json.js'
import { StudyError } from '../problems.js'

/** The steps that steer a list of frames or slides, and show nothing. */
export const MARKER = 'exp-task-marker'
export const GOTO = 'exp-task-goto'
export const UPDATE_STORE = 'exp-task-update-store'
export const SESSION_DATA = 'exp-task-session-data'
export const IF_BLOCK = 'exp-task-if'
export const WHILE_BLOCK = 'exp-task-while'

type Control = JsonObject & {
  kind: typeof MARKER | typeof GOTO | typeof UPDATE_STORE | typeof SESSION_DATA
}

export function isControl(item: unknown): item is Control {
  return isObject(item) && [MARKER, GOTO, UPDATE_STORE, SESSION_DATA].includes(String(item.kind))
}

export function isBlock(item: unknown): item is JsonObject {
  return isObject(item) && (item.kind === IF_BLOCK || item.kind === WHILE_BLOCK)
}

/** A frame's name: its id without its position and the count of its repeats. */
export function nameOf(id: string): string {
  return id.replace(/^\d+-|-repeat-\d+$/g, '')
}

export function markerOf({ marker, id }: JsonObject): string {
  return String(marker ?? nameOf(String(id)))
}

/** The jumps and markers that go before and after a block's items. `label` is unique to the block. */
export function around({ kind, cond }: JsonObject, label: string): [JsonObject[], JsonObject[]] {
  const [start, end] = [`${label} start`, `${label} end`]
  const skip = { kind: GOTO, marker: end, cond, negated: true }
  if (kind === IF_BLOCK) return [[skip], [{ kind: MARKER, marker: end }]]
  return [
    [{ kind: MARKER, marker: start }, skip],
    [
      { kind: GOTO, marker: start },
      { kind: MARKER, marker: end },
    ],
  ]
}

/** Where a control step leads. `value` works out one of its functions. */
export function follow(
  items: unknown[],
  position: number,
  value: (key: string) => unknown
): number {
  const step = items[position] as JsonObject
  if (step.kind !== GOTO) return position + 1
  if (step.cond !== undefined && Boolean(value('cond')) === Boolean(step.negated))
    return position + 1
  const target = items.findIndex(
    (item) => isControl(item) && item.kind === MARKER && markerOf(item) === String(step.marker)
  )
  if (target < 0) throw new StudyError(`There is no marker "${step.marker}" to go to.`)
  return target
}
