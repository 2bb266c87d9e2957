// Runs on a worker thread. Nothing here may import the application's settings or models.
import {
  type Hunk,
  type Piece,
  type ValueChange,
  byItem,
  byLine,
  byValue,
} from '#app/review/text_diff'
import { readProtocol } from '#protocol/edits'
import type { Protocol } from '#protocol/resolver/resolve'

export type Change = 'added' | 'removed' | 'changed'

export interface ByFrame {
  /** Null if it is the same, or if either protocol is a script. */
  sequence: Piece[] | null
  frames: { name: string; change: Change; values: ValueChange[] }[]
}

/** Each text as it was and as it is. `protocol` says which of them is a protocol in JSON, if one is. */
export interface Texts {
  pairs: [before: string, after: string][]
  protocol: number
}

export function changeOf(before: unknown, after: unknown): Change {
  return before === undefined ? 'added' : after === undefined ? 'removed' : 'changed'
}

export async function compare({
  pairs,
  protocol,
}: Texts): Promise<ByFrame & { hunks: (Hunk[] | null)[] }> {
  const [before, after] = pairs[protocol]?.map(readProtocol) ?? []
  return {
    ...(before && after ? byFrame(before, after) : { sequence: null, frames: [] }),
    hunks: pairs.map((pair) => byLine(...pair)),
  }
}

function byFrame(before: Protocol, after: Protocol): ByFrame {
  const [was, is] = [before, after].map(({ frames }) => new Map(Object.entries(frames)))
  const frames = [...new Set([...is.keys(), ...was.keys()])]
    .map((name) => ({
      name,
      change: changeOf(was.get(name), is.get(name)),
      values: byValue(was.get(name), is.get(name)),
    }))
    .filter(({ values }) => values.length)
  const sequence = byItem(before.sequence.map(String), after.sequence.map(String))
  return { frames, sequence: sequence.some(({ change }) => change !== 'kept') ? sequence : null }
}
