import { OWN_COLUMNS, type SessionRecord } from '#app/exports/columns'
import type { Selection } from '#app/exports/selection'
import { eventsOf } from '#app/sessions/logs'
import type { JsonObject } from '#protocol/json'

export async function* responsesJson(selection: Selection): AsyncGenerator<string> {
  let separator = '\n'
  yield '['
  for await (const record of selection.records()) {
    yield separator + JSON.stringify(responseOf(record, selection))
    separator = ',\n'
  }
  yield '\n]\n'
}

/** The overview's columns, split at their double underscore, and every frame's data. */
export function responseOf(record: SessionRecord, selection: Selection): JsonObject {
  const groups: Record<string, JsonObject> = {}
  for (const { name, value } of [...selection.columns, ...OWN_COLUMNS]) {
    const [group, key] = name.split('__')
    groups[group] = { ...groups[group], [key]: value(record) ?? null }
  }
  const frames = Object.entries(record.log.expData).map(([id, data]) => [
    id,
    selection.redact(data),
  ])
  return { ...groups, exp_data: Object.fromEntries(frames) }
}

/** The log itself, an event on each line. It also holds types that the other files do not read. */
export async function* eventsJsonl(selection: Selection): AsyncGenerator<string> {
  for await (const session of selection.sessions()) {
    for (const { event, receivedAt } of await eventsOf(session)) {
      const shown =
        event.type === 'frame' ? { ...event, data: selection.redact(event.data) } : event
      yield `${JSON.stringify({ session: session.uuid, received_at: receivedAt, event: shown })}\n`
    }
  }
}
