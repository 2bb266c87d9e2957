import * as z from 'zod/mini'
import type { SessionContext } from '../context.js'
import type { JsonObject, Path } from '../json.js'
import type { Random } from '../random.js'
import type { FrameType } from '../run.js'
import type { Timeline } from '../timeline/timeline.js'
import type { Assets, Source } from './assets.js'
import { type CommonParameters, common } from './parameters.js'

export type Shape = z.core.$ZodLooseShape
export type Output<S extends Shape> = z.output<z.ZodMiniObject<S>>

export interface Simulated<Data> {
  data: Data
  seconds: number
  /** The names of the events that a participant would cause, in order. */
  events?: string[]
  records?: boolean
  /** The frame does not apply to this participant, and passes by itself. */
  skips?: boolean
  /** The session is over here, whatever follows in the plan. */
  ends?: boolean
  /** Why this participant cannot go on. */
  refusal?: string
  storeUpdates?: JsonObject
  /** A recording of the voice for each of these. `place` is given its name. */
  voices?: Voice[]
}

export interface Voice {
  /** The sound, as WebM, or else the words to speak. Without either, a tone stands in. */
  base64?: string
  words?: string
  place(name: string, milliseconds?: number): void
}

/** What a decision function in `simulate.ts` gave. */
export interface Decided {
  value: unknown
  /** Milliseconds, where the value does not tell. */
  duration?: number
}

/** The simulated participant, as a frame's `simulate` sees them. */
export interface Actor {
  /** The frame's id. */
  id: string
  random: Random
  context: SessionContext
  assets: Assets
  /** Calls the study's decision function of this name. Undefined if it has none. */
  decide(name: string, ...input: unknown[]): Decided | undefined
  /** Absent where a frame is looked at outside a session. */
  timeline?: Timeline
  /** Evaluates an expression of SurveyJS, which is too large to load for every study. */
  holds?(expression: string, values: JsonObject): boolean
}

/** All that is known about a kind of frame apart from its look, which is its view in `player/`. */
export interface FrameDefinition<Parameters = CommonParameters, Data = JsonObject> {
  kind: string
  type: FrameType
  /** It can make recordings, and saves their names. */
  records: boolean
  parameters: z.ZodMiniObject
  /** What it saves, beside the timings and recording names that the player adds. */
  data: z.ZodMiniObject
  /** The images and media that it loads. One of a medium's sources is enough. */
  stimuli?(parameters: Parameters, assets: Assets): (string | Source[])[]
  /** What is wrong with parameters that are each of the right type. */
  warnings?(parameters: Parameters): string[]
  /** Its rows in the table of its kind. They are saved with the frame, under `table`. */
  rows?(data: Data, parameters: Parameters): JsonObject[]
  /** Its rows in further tables, by their names. They are saved with it too. */
  tables?: Record<string, NonNullable<FrameDefinition<Parameters, Data>['rows']>>
  /** A built-in kind's table. Its rows are worked out from the saved data, at each export. */
  table?: { name: string; rows?(data: Data): JsonObject[] }
  /** The decision functions that `simulate` calls. Without any, `respond` replaces its data. */
  decisions?: string[]
  simulate(parameters: Parameters, participant: Actor): Simulated<Data>
}

export type ParametersOf<F> = F extends FrameDefinition<infer P, unknown> ? P : never
export type DataOf<F> = F extends FrameDefinition<ParametersOf<F>, infer D> ? D : never

/** A definition as it is written. */
export type FrameSource<P extends Shape, D extends Shape> = {
  kind: string
  type?: FrameType
  records?: boolean
  parameters: P
  data: D
} & Pick<
  FrameDefinition<CommonParameters & Output<P>, NoInfer<Output<D>>>,
  'stimuli' | 'simulate' | 'warnings' | 'rows' | 'tables' | 'table' | 'decisions'
>

export function defineFrame<P extends Shape, D extends Shape>(
  frame: FrameSource<P, D>
): FrameDefinition<CommonParameters & Output<P>, Output<D>> {
  return {
    ...frame,
    type: frame.type ?? 'DEFAULT',
    records: frame.records ?? 'doRecording' in frame.parameters,
    parameters: z.object({ ...common, ...frame.parameters }),
    data: z.object(frame.data),
  }
}

/** The rows that a study's own frame saves beside its data. */
export function savedRows<P, D>(
  { kind, rows, tables }: FrameDefinition<P, D>,
  data: D,
  parameters: P
): JsonObject {
  const further = Object.entries(tables ?? {}).map(([name, make]) => [name, make(data, parameters)])
  return {
    ...(rows && { table: { kind, rows: rows(data, parameters) } }),
    ...(tables && { tables: Object.fromEntries(further) }),
  }
}

/**
 * A frame's parameters with their defaults. Lookit runs a frame whatever its values, so one of the
 * wrong type is dropped alone, at any depth, and its path is returned for a warning.
 */
export function readParameters<P = unknown>(
  definition: FrameDefinition<P, unknown> | { parameters: z.ZodMiniObject },
  frame: JsonObject
): { parameters: P; dropped: Path[] } {
  const dropped: Path[] = []
  const input = JSON.parse(JSON.stringify(frame, (_, value) => value ?? undefined)) as JsonObject
  for (;;) {
    const result = definition.parameters.safeParse(input)
    if (result.success) return { parameters: result.data as P, dropped }
    // From the end, so that removing an item of a list leaves the earlier positions valid.
    const paths = new Map(result.error.issues.map(({ path }) => [path.join('/'), path as Path]))
    for (const path of [...paths.values()].reverse()) {
      remove(input, path)
      dropped.push(path)
    }
  }
}

function remove(root: JsonObject, path: Path): void {
  const parent = path.slice(0, -1).reduce((at, step) => at[step] as JsonObject, root)
  const last = path.at(-1)!
  if (Array.isArray(parent)) parent.splice(Number(last), 1)
  else if (Object.hasOwn(parent, last)) delete parent[last]
  else if (path.length > 1) remove(root, path.slice(0, -1))
  else throw new Error(`The parameter "${last}" was declared without a default`)
}
