import { canvasBlock } from '#protocol/frames/tasks/canvas'
import { randomDots } from '#protocol/frames/tasks/dots'
import { listedTrial } from '#protocol/frames/tasks/trial'
import type { Program } from '#protocol/generator'
import { type JsonObject, isObject } from '#protocol/json'
import type { SessionLog } from '#protocol/session_log'
import { FRAME_SELECT } from '#protocol/run'
import { isBlock, isControl, nameOf } from '#protocol/timeline/control'
import { responseOf } from '#protocol/timeline/records'
import type { Reply } from '#protocol/trials/queries'
import { tidyRows } from '#protocol/trials/tidy'

/** What a report reads from a protocol and from a session. */

export type Reading = [title: string, value: unknown]

const NO_ANSWER =
  /^(formSchema|video(Id|List)|birthDate|answeredBy|simulated|audioFile|timestamp|type|position)$/

function leaves(value: unknown, path: string, skip: RegExp): Reading[] {
  if (Array.isArray(value) && !value.some(isObject)) return value.map((item) => [path, item])
  if (typeof value !== 'object' || !value) return value === undefined ? [] : [[path, value]]
  return Object.entries(value).flatMap(([key, item]) =>
    skip.test(key) ? [] : leaves(item, path ? `${path}.${key}` : key, skip)
  )
}

export function answersIn(kind: string, data: unknown): Reading[] {
  if (!isObject(data) || kind === FRAME_SELECT) return []
  const pick = (from: JsonObject, ...keys: string[]): Reading[] =>
    keys.map((key) => [key, from[key]])
  switch (kind) {
    case randomDots.kind:
      return pick(data, 'response', 'correct', 'rt')
    case canvasBlock.kind:
      return [data.slides]
        .flat()
        .filter(isObject)
        .flatMap((slide) => pick(slide, 'key', 'reactionTime'))
    case listedTrial.kind:
      return Object.entries(responseOf(data)).flatMap(([tag, reply]) =>
        tidyRows(tag, reply as Reply).map(
          ({ query_type: type, option_text: option, value }): Reading => [
            option === undefined || type === 'multi-choice' ? tag : `${tag}, ${option}`,
            value,
          ]
        )
      )
    default:
      return leaves(responseOf(data), '', NO_ANSWER)
  }
}

/** What the randomizers drew, and the session data. An order of frames is no condition. */
export function conditionsIn({ conditions, draws, sessionData }: SessionLog): Reading[] {
  const read = (record: unknown, title: string): Reading[] => {
    if (isObject(record) && 'seq_id' in record)
      return [
        [`${title}, condition`, record.condition],
        [`${title}, sequence in ${record.condition}`, record.seq_id],
      ]
    if (isObject(record) && 'conditionNum' in record)
      return [[title, `parameter set ${record.conditionNum}`]]
    if (!isObject(record)) return Array.isArray(record) ? [] : [[title, record]]
    return Object.entries(record).flatMap(([key, item]) => read(item, `${title}.${key}`))
  }
  return [
    ...Object.entries(conditions).flatMap(([key, record]) => read(record, nameOf(key))),
    ...draws.flatMap(({ at, drew }) => read(drew, at)),
    ...read(sessionData, 'session data'),
  ]
}

/** A frame without a name of its own goes by its whole id. */
export function titleOf(id: string): string {
  return nameOf(id) === 'null' ? id.replace(/-repeat-\d+$/, '') : nameOf(id)
}

/** The frames that a protocol names, whether or not any plan has them. */
export function namedFrames(program: Program): string[] {
  const placeholders = new Set<string>()
  const walk = (item: unknown, name?: string): string[] => {
    if (typeof item !== 'object' || !item) return []
    const { id = name, kind, parameters, parameterSets } = item as JsonObject
    for (const set of [parameters, parameterSets].flat().filter(isObject))
      for (const key of Object.keys(set)) placeholders.add(key)
    const shows =
      /^exp-/.test(String(kind)) && kind !== FRAME_SELECT && !isControl(item) && !isBlock(item)
    return shows
      ? id === undefined
        ? []
        : [String(id)]
      : Object.values(item).flatMap((inner) => walk(inner))
  }
  const named = Object.entries('frames' in program ? program.frames : {}).flatMap(([name, frame]) =>
    walk(frame, name)
  )
  const listed = (program.trials?.frames ?? []).map(([id]) => id)
  return [...named.filter((name) => !placeholders.has(name.split('#')[0])), ...listed]
}
