import { type JsonObject, isObject } from '#protocol/json'
import type { PlannedFrame } from '#protocol/resolver/resolve'
import { FRAME_SELECT } from '#protocol/run'
import { type NewEvent, SessionLog } from '#protocol/session_log'
import { UPDATE_STORE } from '#protocol/timeline/control'

/** What could lead elsewhere, or show something else, when it is run again with other answers. */
const STEERING = ['generateProperties', 'props', 'selectNextFrame', 'storeupdate']

/**
 * A plan of exactly the frames that a session saved, in their order, each with the properties that
 * were generated for it and after the store that it found.
 */
export function replayPlan(events: NewEvent[]): PlannedFrame[] {
  const log = new SessionLog()
  const plan: PlannedFrame[] = []
  let stored: JsonObject | undefined
  for (const event of events) {
    const { store, frames, position, sequence } = log
    const shown = sequence.length
    log.apply(event)
    if (event.type !== 'frame' || sequence.length === shown) continue

    const id = event.frame
    const isIt = (frame?: PlannedFrame): boolean => frame?.id === id.replace(/-repeat-\d+$/, '')
    const planned = isIt(frames[position]) ? frames[position] : frames.find(isIt)
    if (!planned || planned.kind === FRAME_SELECT) continue
    if (Object.keys(store).length && JSON.stringify(store) !== JSON.stringify(stored))
      plan.push({ id: `store before ${id}`, kind: UPDATE_STORE, fun: (stored = store) })

    const data = log.expData[id]
    const generated =
      isObject(data) && isObject(data.generatedProperties) && data.generatedProperties
    const frame: PlannedFrame = { ...planned, ...generated, id, kind: planned.kind }
    for (const key of STEERING) delete frame[key]
    plan.push(frame)
  }
  return plan
}
