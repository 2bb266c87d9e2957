import { ABOUT_KINDS, EVERY_FRAME, parametersOf, structural } from './assist.js'
import type { Field } from './frames/fields.js'
import { HELP } from './frames/help.js'
import { FRAMES } from './frames/index.js'
import type { JsonObject } from './json.js'
import { OPTIONS } from './resolver/options.js'

const FRAME = { $ref: '#/definitions/frame' }

/** A text is valid anywhere, because it may be a placeholder, and so is null, which means the default. */
const TYPES: Record<Field['type'], string[] | undefined> = {
  ...{ text: ['number'], html: ['number', 'array'], number: ['number'], flag: ['boolean'] },
  ...{ media: ['array'], list: ['array'], record: ['object'], object: ['object'] },
  ...{ frame: undefined, any: undefined },
}

/** The JSON Schema of `protocol.json`, for editors. `studyhall check` finds more than it can say. */
export function protocolSchema(): JsonObject {
  // A parameter that several kinds share is written once.
  const shared = new Map<string, [name: string, schema: JsonObject]>()
  const taken = new Map<string, number>()
  const share = (name: string, schema: JsonObject): JsonObject => {
    const key = `${name}/${JSON.stringify(schema)}`
    if (!shared.has(key)) {
      taken.set(name, (taken.get(name) ?? 0) + 1)
      shared.set(key, [`${name}.${taken.get(name)}`, schema])
    }
    return { $ref: `#/definitions/${shared.get(key)![0]}` }
  }
  const properties = (fields: Record<string, Field>): JsonObject =>
    Object.fromEntries(
      Object.entries(fields).map(([name, field]) => [name, share(name, schemaOf(field))])
    )
  const schemaOf = (field: Field): JsonObject => {
    if (field.type === 'frame') return FRAME
    const types = TYPES[field.type]
    return {
      description: field.help,
      type: types && [...types, 'string', 'null'],
      default: field.default,
      examples: field.options,
      properties: field.fields && properties(field.fields),
      items: field.item && schemaOf(field.item),
    }
  }

  const frame = {
    type: ['object', 'string'],
    properties: properties({ ...EVERY_FRAME, ...structural([...OPTIONS.values()].flat()) }),
    allOf: [...FRAMES.keys()].map((kind) => ({
      if: { type: 'object', required: ['kind'], properties: { kind: { const: kind } } },
      then: { description: ABOUT_KINDS.get(kind), properties: properties(parametersOf(kind)!) },
    })),
  }
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'A Studyhall protocol',
    allowComments: true,
    allowTrailingCommas: true,
    type: 'object',
    required: ['frames', 'sequence'],
    properties: {
      frames: { description: HELP.get('frames'), type: 'object', additionalProperties: FRAME },
      sequence: { description: HELP.get('sequence'), type: 'array', items: { type: 'string' } },
    },
    definitions: { frame, ...Object.fromEntries(shared.values()) },
  }
}

/** The text of `schemas/protocol.schema.json`: a line for each definition, so that its diffs can be read. */
export function protocolSchemaText(): string {
  const { definitions, ...rest } = protocolSchema()
  const lines = Object.entries(definitions as JsonObject).map(
    ([name, schema]) =>
      `${JSON.stringify(name)}:${JSON.stringify(schema).replaceAll('{"if":', '\n{"if":')}`
  )
  return `${JSON.stringify(rest).slice(0, -1)},"definitions":{\n${lines.join(',\n')}\n}}\n`
}
