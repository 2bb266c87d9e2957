// What a study's server.ts declares, as the portal reads it. The sandbox's word is never taken unchecked.
import * as z from 'zod/mini'
import { isObject } from '../json.js'
import type { Hook } from '../server/bridge.js'
import { plain } from '../server/values.js'
import { didYouMean } from '../suggest.js'
import { FIELD_TYPES, type Field } from './fields.js'
import { MAIN_PART } from './messages.js'

const MOST_ROUNDS = 10_000
export const FIELD_NAME = /^[A-Za-z]\w{0,99}$/
/** What a session has beside its values, and what the exports name. */
export const BUILT_IN = new Set([
  ...['id', 'label', 'cohort', 'group', 'groupOf', 'present', 'gone', 'exit', 'history'],
  ...['otherInGroup', 'othersInGroup', 'otherInCohort', 'othersInCohort', 'session', 'then'],
])

const maybe = z.optional
const hook = z.strictObject({ $hook: z.int() }, 'has to be a function')
const text = z.string('has to be text')
const flag = maybe(z.boolean('has to be true or false'))
const number = z.number('has to be a number')
const count = z.int('has to be a whole number').check(z.gte(1, 'has to be 1 or more'))
const seconds = number.check(z.gte(0, 'cannot be below 0'))
const name = text.check(
  z.regex(/^[A-Za-z][\w-]{0,99}$/, 'has to be a word of letters, digits, - and _')
)
const given = <T extends z.ZodMiniType>(value: T, what: string) =>
  maybe(z.union([hook, value], `has to be ${what}, or a function that gives that`))

const fieldSchema = z
  .strictObject(
    {
      type: z.enum(FIELD_TYPES, 'is missing. Make a field with field.integer({…}) or the like'),
      label: text,
      ...{ hint: maybe(text), minLabel: maybe(text), maxLabel: maybe(text) },
      ...{ optional: flag, anchoring: flag, min: maybe(number), max: maybe(number) },
      step: maybe(number.check(z.gt(0, 'has to be above 0'))),
      choices: maybe(z.array(z.tuple([z.union([text, number, z.boolean()]), text]))),
    },
    'has to be a field, such as field.integer({…})'
  )
  .check(
    z.refine(({ min, max }) => !(min! > max!), 'has a min above its max'),
    z.refine(
      ({ type, choices }) => !/radio|select|Choice/.test(type) || Boolean(choices?.length),
      'needs choices'
    ),
    z.refine(
      ({ type, min, max }) => !/Range|likert/.test(type) || max! - min! >= 0,
      'needs a min and a max'
    ),
    z.refine(({ type, min, max }) => type !== 'likert' || max! - min! <= 100, 'has too many points')
  )

const fieldsSchema = z.record(text, fieldSchema, 'has to be an object of fields').check((form) => {
  for (const key of Object.keys(form.value).filter((one) => !isFieldName(one))) {
    const message = 'cannot be the name of a field. Choose another, of letters, digits and _'
    form.issues.push({ code: 'custom', input: key, path: [key], message })
  }
})

export function isFieldName(key: string): boolean {
  return FIELD_NAME.test(key) && !BUILT_IN.has(key)
}

const opening = {
  ...{ name, place: text, template: z.union([hook, text]) },
  ...{ show: maybe(hook), early: maybe(hook) },
  ...{ beforeAlwaysOnce: maybe(hook), beforeOnce: maybe(hook) },
}
const closing = { afterAlwaysOnce: maybe(hook), afterOnce: maybe(hook), beforeNext: maybe(hook) }
const look = {
  ...{ title: maybe(text), script: maybe(text), chat: flag },
  ...{ templateVars: maybe(hook), jsVars: maybe(hook) },
  live: maybe(
    z.record(
      text,
      z.union(
        [hook, z.strictObject({ fields: fieldsSchema, run: hook })],
        'has to be a function, or {fields, run}'
      )
    )
  ),
}
const amount = z.pipe(
  z.transform((value) => String(plain(value))),
  text.check(z.regex(/^\d+(\.\d+)?$/, 'has to be an amount, such as 0.15'))
)
const waiting = {
  ...{ ...opening, ...look, maxWait: given(z.nullable(seconds), 'seconds') },
  ...{ creditPerMinute: maybe(amount), creditSeconds: maybe(seconds) },
}
const ofGroup = { groupType: maybe(name), allHere: maybe(hook) }

const LEAVES = {
  page: z.strictObject({
    ...{ type: z.literal('page'), ...opening, ...closing, ...look },
    fields: maybe(z.unknown()),
    ...{ validate: maybe(hook), mayProceed: maybe(hook), handleStealthFields: maybe(hook) },
    stealthFields: given(z.array(text), 'a list of names'),
    ...{ timeout: given(z.nullable(seconds), 'seconds'), timeoutReached: maybe(hook) },
    ...{ allowBack: flag, keepValues: flag },
    nextButton: maybe(z.union([text, z.literal(false)], 'has to be text, or false')),
  }),
  noShow: z.strictObject({ type: z.literal('noShow'), ...opening, ...closing }),
  grouping: z.strictObject({
    ...{ type: z.literal('grouping'), ...waiting, groupSize: count, groupType: maybe(name) },
    ...{ minSize: maybe(count), maxSize: maybe(count), batchSize: maybe(count) },
    ...{ topUp: flag, startShort: flag, mayJoin: maybe(hook), formGroups: maybe(hook) },
    ...{ selectLeader: maybe(hook), afterGrouping: maybe(hook) },
  }),
  synchronizing: z.strictObject({
    ...{ type: z.literal('synchronizing'), ...waiting, ...ofGroup, waitFor: maybe(hook) },
    synchronize: maybe(z.enum(['group', 'cohort'], 'has to be "group" or "cohort"')),
  }),
  closer: z.strictObject({ type: z.literal('closer'), ...waiting, ...ofGroup }),
  barrier: z.strictObject({
    ...{ type: z.literal('barrier'), ...waiting, release: hook, onRelease: maybe(hook) },
  }),
}

const units = z.array(z.unknown(), 'has to be a list').check(z.minLength(1, 'cannot be empty'))
const containerSchema = z.strictObject({
  type: z.enum(['rounds', 'repeat', 'random', 'between', 'bracket']),
  ...{ place: text, pages: units, again: maybe(hook) },
  count: maybe(count.check(z.lte(MOST_ROUNDS, `can be at most ${MOST_ROUNDS}`))),
})

const studySchema = z.strictObject(
  {
    pages: maybe(units),
    parts: maybe(z.record(name, units, 'has to be an object of lists of pages')),
    settings: maybe(z.record(text, z.unknown(), 'has to be an object')),
    ...{ newCohort: maybe(hook), newSession: maybe(hook), onDropout: maybe(hook) },
    ...{ onMessage: maybe(hook), chatName: maybe(hook) },
    dropoutSeconds: z._default(seconds, 60),
    chains: maybe(z.object({ outline: text, call: hook })),
  },
  'has to export defineServer({…}) by default'
)

type LeafOf<Type extends keyof typeof LEAVES> = z.output<(typeof LEAVES)[Type]>
export type Page = Omit<LeafOf<'page'>, 'fields'> & { fields?: Hook | Record<string, Field> }
export type NoShow = LeafOf<'noShow'>
export type Grouping = LeafOf<'grouping'>
export type Barrier = LeafOf<'barrier'>
export type Meeting = LeafOf<'synchronizing'> | LeafOf<'closer'>
export type Wait = Grouping | Barrier | Meeting
export type Leaf = Page | NoShow | Wait

export type Container = Omit<z.output<typeof containerSchema>, 'pages'> & {
  pages: Node[]
  /** One round of several that were dealt apart, so it does not start the count again. */
  loose?: boolean
}
export type Node = Leaf | Container

export type Outline = Omit<z.output<typeof studySchema>, 'pages' | 'parts'> & {
  parts: Map<string, Container>
  /** Some page has an `early` hook. No other study keeps a browser's headers. */
  readsHeaders: boolean
}

/** A mistake in what server.ts declares or gives back. `stack` leads to its line. */
export class Misdeclared extends Error {
  constructor(
    message: string,
    override readonly stack = ''
  ) {
    super(message)
  }
}

export function isHook(value: unknown): value is Hook {
  return isObject(value) && typeof value.$hook === 'number'
}

function read<T>(schema: z.ZodMiniType<T>, value: unknown, what: string, place = ''): T {
  const result = schema.safeParse(value)
  if (result.success) return result.data
  const { issues } = result.error
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0]
  const subject = issue.path.length ? `"${issue.path.join('.')}" of ${what}` : what
  const known = Object.keys((schema as Partial<z.ZodMiniObject>).shape ?? fieldSchema.shape)
  const message =
    issue.code === 'unrecognized_keys'
      ? `${subject} has no use for "${issue.keys[0]}".${didYouMean(issue.keys[0], known)}`
      : `${subject} ${issue.message}.`
  throw new Misdeclared(message[0].toUpperCase() + message.slice(1), place)
}

export function readFields(value: unknown, { name: of, place }: Leaf): Record<string, Field> {
  return read(fieldsSchema, value, `the fields of ${of}`, place)
}

export function readOutline(exported: unknown): Outline {
  const { pages, parts, ...rest } = read(studySchema, exported, 'the script')
  const lists = Object.entries({ ...(pages && { [MAIN_PART]: pages }), ...parts })

  const leaves = new Map<string, Leaf>()

  function nodeOf(value: unknown, around: string): Node {
    const { type, place = around, name: title } = isObject(value) ? value : ({} as never)
    if (typeof type !== 'string' || typeof place !== 'string')
      throw new Misdeclared('One of the pages was not made by page() or the like.', around)
    if (!Object.hasOwn(LEAVES, type)) {
      const container = read(containerSchema, value, `${type}()`, place)
      const inner = container.pages.map((page) => nodeOf(page, place))
      return { ...container, pages: /random|between/.test(type) ? inner.flatMap(apart) : inner }
    }
    const schema: z.ZodMiniType = LEAVES[type as keyof typeof LEAVES]
    const leaf = read(schema, value, `the page ${String(title)}`, place) as Leaf
    if (leaf.type === 'page' && !isHook(leaf.fields))
      leaf.fields = readFields(leaf.fields ?? {}, leaf)
    checkLeaf(leaf, leaves.get(leaf.name))
    if (!leaves.has(leaf.name)) leaves.set(leaf.name, leaf)
    return leaf
  }

  const roots = lists.map(([part, list]): [string, Container] => [
    part,
    { type: 'bracket', place: '', pages: list.map((unit) => nodeOf(unit, '')) },
  ])
  const readsHeaders = roots.some(([, root]) => leavesOf(root).some(({ early }) => early))
  return { ...rest, parts: new Map(roots), readsHeaders }
}

/** In `random` and `between`, each round is a unit of its own. */
function apart(node: Node): Node[] {
  if (node.type !== 'rounds') return [node]
  return Array.from({ length: node.count! }, () => ({ ...node, count: 1, loose: true }))
}

function checkLeaf(leaf: Leaf, namesake?: Leaf): void {
  const fail = (message: string): never => {
    throw new Misdeclared(message, leaf.place)
  }
  if (namesake && namesake.type !== leaf.type)
    fail(`Two different kinds of page are named ${leaf.name}.`)
  if (leaf.type === 'page' && Array.isArray(leaf.stealthFields) && !isHook(leaf.fields)) {
    const names = Object.keys(leaf.fields!)
    const odd = leaf.stealthFields.find((one) => !names.includes(one))
    if (odd)
      fail(`The stealth field "${odd}" is no field of ${leaf.name}.${didYouMean(odd, names)}`)
  }
  if (leaf.type !== 'grouping') return
  const { groupSize, minSize = groupSize, maxSize = groupSize, batchSize = groupSize } = leaf
  if (minSize > groupSize || maxSize < groupSize || batchSize < groupSize)
    fail(`In ${leaf.name}, minSize cannot be above groupSize, nor maxSize or batchSize below it.`)
  if (leaf.startShort && (!leaf.maxWait || !leaf.minSize))
    fail(`In ${leaf.name}, startShort needs a maxWait and a minSize.`)
}

export function leavesOf(node: Node): Leaf[] {
  return 'pages' in node ? [...new Set(node.pages.flatMap(leavesOf))] : [node]
}
