import * as z from 'zod/mini'
import { CATALOGUE } from './index.js'
import type { FrameDefinition } from './frame.js'
import { block, common, trial } from './parameters.js'

type Shape = Record<string, z.core.$ZodType>

/** The text of `docs/frames.md`. */
export function frameReference(): string {
  const kinds = Object.entries(CATALOGUE).flatMap(([heading, entries]) => [
    `## ${heading}`,
    ...entries.flatMap(([definition, about]) => describe(definition, about)),
  ])
  return `${[
    '# Frames',
    '<!-- Made by `node scripts/frame_reference.js`. Change the definitions in protocol/frames/. -->',
    'Parameters are listed with their defaults. Names and saved data are those of Lookit, except under Tasks.',
    `**Every frame** takes ${parameters(common)}, and \`id\`, \`language\`, \`parameters\`, \`generateProperties\` and \`selectNextFrame\`, as well as the keys in [tasks](tasks.md). It saves \`eventTimings\`, \`frameDuration\`, \`frameType\` and \`generatedProperties\`.`,
    `**A trial** also takes ${parameters(trial)}.`,
    `**A block** has ${parameters(innerShape(block)!)}.`,
    ...kinds,
  ].join('\n\n')}\n`
}

function describe(definition: FrameDefinition, about: string): string[] {
  const { shape } = definition.parameters
  const isTrial = 'pauseKey' in shape
  const shared: Shape = isTrial ? { ...common, ...trial } : common
  const own = Object.entries(shape).filter(
    ([name, schema]) => !shared[name] || defaultOf(shared[name]) !== defaultOf(schema)
  )
  const saved = [
    ...Object.keys(definition.data.shape),
    ...(definition.records ? ['videoId', 'videoList'] : []),
  ]
  return [
    `### ${definition.kind}`,
    `${about}${isTrial ? ' It is a trial.' : ''}`,
    `Takes ${parameters(Object.fromEntries(own))}.`,
    ...(saved.length ? [`Saves ${saved.map((name) => `\`${name}\``).join(', ')}.`] : []),
    ...(definition.table ? [`Its table is \`${definition.table.name}\`.`] : []),
    ...(definition.decisions
      ? [
          `Its decision functions are ${definition.decisions.map((name) => `\`${name}\``).join(', ')}.`,
        ]
      : []),
  ]
}

function parameters(shape: Shape, nested = false): string {
  const described = Object.entries(shape).map(([name, schema]) => {
    const inner = innerShape(schema)
    const isList = Array.isArray(z.safeParse(schema, undefined).data)
    if (!inner) return `\`${name}${defaultOf(schema)}\``
    const holdsBlocks = inner === innerShape(block)
    return `\`${name}\` (${holdsBlocks ? (isList ? 'blocks' : 'a block') : `${isList ? 'each ' : ''}with ${nested ? Object.keys(inner).join(', ') : parameters(inner, true)}`})`
  })
  return described.join(', ')
}

function defaultOf(schema: z.core.$ZodType): string {
  const written = JSON.stringify(z.safeParse(schema, undefined).data) ?? '""'
  return ['""', '[]', '{}'].includes(written) ? '' : `=${written}`
}

function innerShape(schema: z.core.$ZodType): Shape | undefined {
  const { def } = (schema as z.core.$ZodTypes)._zod
  if ('innerType' in def) return innerShape(def.innerType)
  if (def.type === 'pipe') return innerShape(def.out)
  if (def.type === 'lazy') return innerShape(def.getter())
  if (def.type === 'array') return innerShape(def.element)
  return def.type === 'object' ? def.shape : undefined
}
