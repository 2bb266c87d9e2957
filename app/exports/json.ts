import type { SessionRecord } from '#app/exports/columns'
import type { Selection } from '#app/exports/selection'
import { eventsOf, expDataOf } from '#app/sessions/logs'
import type { JsonObject } from '#protocol/json'
import type { NewEvent } from '#protocol/session_log'

export function responsesJson(selection: Selection): AsyncGenerator<string> {
  return jsonList(selection.records(), (record) => responseOf(record, selection))
}

export async function* jsonList<T>(
  items: AsyncIterable<T>,
  shape: (item: T) => unknown
): AsyncGenerator<string> {
  let separator = '\n'
  yield '['
  for await (const item of items) {
    yield separator + JSON.stringify(shape(item))
    separator = ',\n'
  }
  yield '\n]\n'
}

/** The columns' values, grouped by the part of their names before the double underscore. */
export function grouped<T>(
  columns: { name: string; value(record: T): unknown }[],
  record: T
): JsonObject {
  const groups: Record<string, JsonObject> = {}
  for (const { name, value } of columns) {
    const [group, key] = name.split('__')
    ;(groups[group] ??= {})[key] = value(record) ?? null
  }
  return groups
}

/** The overview's columns, and every frame's data. */
export function responseOf(record: SessionRecord, selection: Selection): JsonObject {
  return {
    ...grouped(selection.columns, record),
    exp_data: expDataOf(record.session, record.log, selection.redact),
  }
}

/** The log itself, an event on each line. It also holds types that the other files do not read. */
export async function* eventsJsonl(selection: Selection): AsyncGenerator<string> {
  for await (const session of selection.sessions()) {
    for (const { event, receivedAt } of await eventsOf(session)) {
      yield `${JSON.stringify({ session: session.uuid, received_at: receivedAt, event: redacted(event, selection) })}\n`
    }
  }
}

function redacted(event: NewEvent, selection: Selection): object {
  const own = 'data' in event ? { ...event, data: selection.redact(event.data) } : event
  return own.type === 'superseded' ? { ...own, event: redacted(own.event, selection) } : own
}
