import { diffArrays, diffWordsWithSpace, structuredPatch } from 'diff'
import { type Path, formatPath, isObject } from '#protocol/json'

/** The pieces that are not `added` spell the old text, and those that are not `removed` the new. */
export interface Piece {
  change: 'kept' | 'added' | 'removed'
  text: string
}

export interface Hunk {
  /** The line of the new text at which it starts. */
  line: number
  /** Each begins with a space, + or -. */
  lines: string[]
}

/** Beyond this many edits, a comparison would hold up the server, and help nobody. */
const MOST_EDITS = 1000

const changeOf = (part: { added: boolean; removed: boolean }): Piece['change'] =>
  part.added ? 'added' : part.removed ? 'removed' : 'kept'

export function byWord(before: string, after: string): Piece[] {
  const parts = before && after && diffWordsWithSpace(before, after, { maxEditLength: MOST_EDITS })
  const pieces: Piece[] = parts
    ? parts.map((part) => ({ change: changeOf(part), text: part.value }))
    : [
        { change: 'removed', text: before },
        { change: 'added', text: after },
      ]
  return pieces.filter(({ text }) => text)
}

export function byItem(before: string[], after: string[]): Piece[] {
  return runsOf(before, after).flatMap(({ change, items }) =>
    items.map((text) => ({ change, text }))
  )
}

/** Null if the texts differ too much. */
export function byLine(before: string, after: string): Hunk[] | null {
  if (!before || !after) {
    const lines = (before || after).replace(/\n$/, '').split('\n')
    if (lines.length > MOST_EDITS) return null
    return [{ line: 1, lines: lines.map((line) => `${before ? '-' : '+'}${line}`) }]
  }
  const options = { context: 3, maxEditLength: MOST_EDITS }
  const patch = structuredPatch('', '', before, after, '', '', options)
  return patch?.hunks.map(({ newStart, lines }) => ({ line: newStart, lines })) ?? null
}

export interface ValueChange {
  path: string
  pieces: Piece[]
}

/** Each value that differs, at any depth. An item that is put into a list does not shift the rest. */
export function byValue(before: unknown, after: unknown, path: Path = []): ValueChange[] {
  if (JSON.stringify(before) === JSON.stringify(after)) return []
  const opens = (fits: (value: unknown) => boolean): boolean =>
    [before, after].every((value) => value === undefined || fits(value))
  const inside = opens(Array.isArray)
    ? inLists((before ?? []) as unknown[], (after ?? []) as unknown[], path)
    : opens(isObject)
      ? inObjects(before ?? {}, after ?? {}, path)
      : []
  if (inside.length) return inside
  const plain = opens((value) => typeof value === 'string' && value !== '')
  const [was, is] = [before, after].map((value) =>
    value === undefined ? '' : plain ? String(value) : JSON.stringify(value)
  )
  return [{ path: formatPath(path), pieces: byWord(was, is) }]
}

function inObjects(before: object, after: object, path: Path): ValueChange[] {
  const [was, is] = [before, after].map((one) => new Map(Object.entries(one)))
  const keys = [...new Set([...is.keys(), ...was.keys()])]
  const changes = keys.flatMap((key) => byValue(was.get(key), is.get(key), [...path, key]))
  // The order of a survey's questions is that of its keys.
  const [from, to] = [was, is].map((one) =>
    [...one.keys()].filter((key) => was.has(key) && is.has(key)).join(', ')
  )
  if (from === to) return changes
  return [...changes, { path: `${formatPath(path)} (order)`.trim(), pieces: byWord(from, to) }]
}

function inLists(before: unknown[], after: unknown[], path: Path): ValueChange[] {
  const [was, is] = [before, after].map((list) => list.map((item) => JSON.stringify(item)))
  const changes: ValueChange[][] = []
  let [old, now] = [0, 0]
  let gone: unknown[] = []
  const flush = (): void => {
    for (const item of gone.splice(0)) changes.push(byValue(item, undefined, [...path, now]))
  }
  for (const { change, items } of runsOf(was, is)) {
    const { length } = items
    if (change !== 'added') flush()
    if (change === 'removed') gone = before.slice(old, old + length)
    for (let at = now; change === 'added' && at < now + length; at++)
      changes.push(byValue(gone.shift(), after[at], [...path, at]))
    if (change !== 'added') old += length
    if (change !== 'removed') now += length
  }
  flush()
  return changes.flat()
}

function runsOf(before: string[], after: string[]): { change: Piece['change']; items: string[] }[] {
  const parts = diffArrays(before, after, { maxEditLength: MOST_EDITS })
  return (
    parts?.map((part) => ({ change: changeOf(part), items: part.value })) ?? [
      { change: 'removed', items: before },
      { change: 'added', items: after },
    ]
  )
}
