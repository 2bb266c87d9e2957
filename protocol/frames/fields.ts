import * as z from 'zod/mini'
import { isObject } from '../json.js'
import { HELP, SUGGESTED } from './help.js'

/** A parameter as an editor sees it. Forms, completion and the JSON Schema all read these. */
export interface Field {
  /** `html` is a text that may be long, `media` names audio or video, and `frame` depends on its kind. */
  type:
    'text' | 'html' | 'number' | 'flag' | 'media' | 'list' | 'record' | 'object' | 'frame' | 'any'
  help?: string
  default?: unknown
  /** Values to offer. Others may be valid too. */
  options?: string[]
  /** Of an object. */
  fields?: Record<string, Field>
  /** Of a list or a record. */
  item?: Field
}

/** Blocks hold blocks, without end. */
const MOST_LAZY = 1

export function fieldsOf(shape: Record<string, z.core.$ZodType>, lazy = 0): Record<string, Field> {
  const entries = Object.entries(shape).map(([name, schema]): [string, Field] => {
    const fallback: unknown = z.safeParse(schema, undefined).data
    const telling = fallback !== '' && !isObject(fallback) && JSON.stringify(fallback) !== '[]'
    const field = typeOf(schema, lazy)
    return [
      name,
      {
        ...field,
        ...(telling && { default: fallback }),
        // Inside a frame, `kind` is the sort of an item.
        help: name === 'kind' ? undefined : HELP.get(name),
        options: field.options ?? (field.type === 'text' ? SUGGESTED.get(name) : undefined),
      },
    ]
  })
  return Object.fromEntries(entries)
}

function typeOf(schema: z.core.$ZodType, lazy: number): Field {
  const { def } = (schema as z.core.$ZodTypes)._zod
  if ('innerType' in def) return typeOf(def.innerType, lazy)
  if (def.type === 'lazy')
    return lazy < MOST_LAZY ? typeOf(def.getter(), lazy + 1) : { type: 'any' }
  if (def.type === 'object') return { type: 'object', fields: fieldsOf(def.shape, lazy) }
  if (def.type === 'array') return { type: 'list', item: typeOf(def.element, lazy) }
  if (def.type === 'enum') return { type: 'text', options: Object.values(def.entries).map(String) }

  // The plain kinds are unions and pipes that accept much, so each is told by what it makes of a sample.
  const made = (sample: unknown): unknown => z.safeParse(schema, sample).data
  if (made({}) !== undefined) return { type: 'any' }
  if (made(true) === true && made('word') === undefined && made(3) === undefined)
    return { type: 'flag' }
  if (made(3) === 3 && made('word') === undefined && made([3]) === undefined)
    return { type: 'number' }
  if (made('word') !== 'word' || made(true) !== undefined) return { type: 'any' }
  if (made(['word']) === 'word') return { type: 'html' }
  if (made([{}]) !== undefined) return { type: 'media' }
  return { type: made(['word']) === undefined && made(3) !== 3 ? 'text' : 'any' }
}
