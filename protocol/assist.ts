import { type Field, fieldsOf } from './frames/fields.js'
import { plainly } from './frames/gallery.js'
import { HELP, SUGGESTED } from './frames/help.js'
import { CATALOGUE, FRAMES } from './frames/index.js'
import { type JsonObject, type Path, isObject } from './json.js'
import { OPTIONS } from './resolver/options.js'
import { RANDOMIZERS } from './resolver/randomizers.js'
import { FRAME_SELECT } from './run.js'
import { CONTROL_KINDS } from './timeline/check_timeline.js'
import { IF_BLOCK, WHILE_BLOCK } from './timeline/control.js'

/** What may be written at each place of a protocol. */

export const ABOUT_KINDS = new Map([
  ...Object.values(CATALOGUE).flatMap((entries) =>
    entries.map(([{ kind }, about]): [string, string] => [kind, plainly(about)])
  ),
  ['group', 'Shows all the frames of its frameList.'],
  ['choice', 'Lets a randomizer, its sampler, choose frames.'],
  [FRAME_SELECT, 'Chooses among its frameOptions when it is reached.'],
  ...[IF_BLOCK, WHILE_BLOCK, ...CONTROL_KINDS].map((kind): [string, string] => [
    kind,
    'Steers a task, and shows nothing.',
  ]),
])

const FRAME: Field = { type: 'frame' }
const FRAME_LIST: Field = { type: 'list', item: FRAME }

const STRUCTURE: Record<string, Field> = {
  kind: { type: 'text', options: [...ABOUT_KINDS.keys()] },
  sampler: { type: 'text', options: [...RANDOMIZERS.keys()].map(String) },
  id: { type: 'text' },
  language: { type: 'text', options: SUGGESTED.get('language') },
  generateProperties: { type: 'html' },
  selectNextFrame: { type: 'html' },
  commonFrameProperties: FRAME,
  ...{ frameList: FRAME_LIST, frameOptions: FRAME_LIST, orderedFrameOptions: FRAME_LIST },
}

export function structural(names: string[]): Record<string, Field> {
  return Object.fromEntries(
    names.map((name) => [name, { ...(STRUCTURE[name] ?? { type: 'any' }), help: HELP.get(name) }])
  )
}

/** What the resolver and the engine read, whatever the kind. */
export const EVERY_FRAME = structural([
  'kind',
  'id',
  'language',
  'parameters',
  'generateProperties',
  'selectNextFrame',
])

const known = new Map<string, Record<string, Field>>()

/** The parameters of a built-in kind. */
export function parametersOf(kind: string): Record<string, Field> | undefined {
  const definition = FRAMES.get(kind)
  if (definition && !known.has(kind)) known.set(kind, fieldsOf(definition.parameters.shape))
  return known.get(kind)
}

function frameField(kind: unknown, sampler: unknown): Field {
  const selects = kind === FRAME_SELECT ? 'select' : kind
  const options = OPTIONS.get(String(kind === 'choice' ? sampler : selects))
  const fields = options
    ? structural(options)
    : kind === 'choice'
      ? structural(['kind', 'sampler'])
      : {}
  return {
    type: 'object',
    help: ABOUT_KINDS.get(String(kind)),
    fields: { ...(options ? {} : EVERY_FRAME), ...fields, ...parametersOf(String(kind)) },
  }
}

/** What belongs at `path`. The common properties around a frame give it its kind and its defaults. */
export function fieldAt(protocol: unknown, path: Path): Field | undefined {
  const names = isObject(protocol) && isObject(protocol.frames) ? Object.keys(protocol.frames) : []
  const sequence: Field = { type: 'list', item: { type: 'text', options: names } }
  let field: Field | undefined = {
    type: 'object',
    fields: {
      frames: { type: 'record', item: FRAME, help: HELP.get('frames') },
      sequence: { ...sequence, help: HELP.get('sequence') },
    },
  }
  let value = protocol
  let inherited: JsonObject = {}
  for (const step of path) {
    value = (value as JsonObject | undefined)?.[step]
    const inner: Field['fields'] = field?.fields
    field = field?.item ?? (inner && Object.hasOwn(inner, step) ? inner[step] : undefined)
    if (field?.type !== 'frame') continue
    const {
      kind = inherited.kind,
      sampler,
      commonFrameProperties: common,
    } = isObject(value) ? value : {}
    field = frameField(kind, sampler)
    for (const [name, given] of Object.entries(step === 'commonFrameProperties' ? {} : inherited))
      if (Object.hasOwn(field.fields!, name) && !isObject(given))
        field.fields![name] = { ...field.fields![name], default: given }
    inherited = { ...inherited, ...(isObject(common) && common) }
  }
  return field
}

const TYPES: Record<Field['type'], string> = {
  ...{ text: 'A text', html: 'A text', number: 'A number', flag: 'true or false', list: 'A list' },
  ...{ record: 'An object', object: 'An object', frame: 'A frame', any: '' },
  media: 'The name of a sound or video under baseDir, without its ending, or a list of sources',
}

export function describeField(field: Field): string {
  const fallback =
    field.default === undefined ? '' : `, by default ${JSON.stringify(field.default)}`
  const type = TYPES[field.type] && `${TYPES[field.type]}${fallback}.`
  return [field.help, type].filter(Boolean).join(' ')
}
