import { type JsonObject, isObject } from '#protocol/json'

/** Below this, it is not the event's size that the server refuses. */
const SMALL_CHARACTERS = 1000

/**
 * A frame's event without its largest value, and with the reason in its data. Sent in its place, it
 * lets the rest of the frame and all later answers through. Null if there is nothing to leave out.
 */
export function withoutLargest(body: string, reason: string): string | null {
  const event = JSON.parse(body) as JsonObject
  if (!isObject(event.data)) return null
  const { saveFailed, ...data } = event.data
  const path: string[] = []
  for (let parent = data; ;) {
    const sizes = Object.entries(parent).map(([key, value]) => ({
      key,
      size: JSON.stringify(value).length,
    }))
    const [largest] = sizes.sort((a, b) => b.size - a.size)
    if (!path.length && !(largest?.size > SMALL_CHARACTERS)) return null
    path.push(largest.key)
    const value = parent[largest.key]
    if (isObject(value) && largest.size > SMALL_CHARACTERS && Object.keys(value).length <= 100)
      parent = value
    else {
      delete parent[largest.key]
      break
    }
  }
  const note = `${saveFailed ?? reason} Left out: ${path.join('.').slice(0, 100)}.`
  return JSON.stringify({ ...event, data: { ...data, saveFailed: note } })
}
