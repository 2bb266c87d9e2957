import type * as z from 'zod/mini'
import { Assets, isAddress } from './frames/assets.js'
import { type FrameDefinition, readParameters } from './frames/frame.js'
import { type Path, formatPath, isObject } from './json.js'
import { LANGUAGES, languageOf } from './language.js'
import type { Problem } from './problems.js'
import { remoteValues } from './remote_values.js'
import type { PlannedFrame } from './resolver/resolve.js'
import { didYouMean } from './suggest.js'

export interface Finding {
  severity: Problem['severity']
  message: string
  /** From the frame. */
  path: Path
}

/** Read by the resolver or the engine, whatever the kind. */
const STRUCTURAL = [
  ...['id', 'kind', 'parameters', 'generateProperties', 'selectNextFrame', 'language'],
  ...['props', 'metadata', 'csv', 'flatteners', 'storeupdate', 'simulate', 'progress'],
]

/** Lookit waits for uploads between frames. Here they go on in the background. */
const NOT_NEEDED =
  /^(showWaitForUpload|waitForUpload|maxUploadSeconds|sessionMaxUploadSeconds|pausingText)/

/** What is wrong with one resolved frame. `files` are the paths in the study's folder. */
export function checkFrame(
  definition: FrameDefinition,
  frame: PlannedFrame,
  files: ReadonlySet<string>
): Finding[] {
  const findings: Finding[] = []
  const warn = (message: string, path: Path): void =>
    void findings.push({ severity: 'warning', message, path })

  for (const { path, known } of unknownKeys(definition.parameters, frame, [])) {
    const key = String(path.at(-1))
    if (path.length === 1 && (STRUCTURAL.includes(key) || NOT_NEEDED.test(key))) continue
    warn(
      `${frame.kind} does not use "${formatPath(path)}".${didYouMean(key, path.length > 1 ? known : [...known, ...STRUCTURAL])}`,
      path
    )
  }
  if (frame.language && frame.language !== 'participant' && !languageOf(frame)) {
    warn(
      `There is no built-in text for the language "${frame.language}". There is for: ${LANGUAGES.join(', ')}.`,
      ['language']
    )
  }

  const { parameters, dropped } = readParameters(definition, frame)
  const fetched = remoteValues(frame).map(({ key }) => key)
  for (const path of dropped.filter(([key]) => !fetched.includes(String(key)))) {
    warn(`"${formatPath(path)}" has a value of the wrong type, and is ignored.`, path)
  }
  for (const message of definition.warnings?.(parameters) ?? []) warn(message, [])

  // Generated properties can replace any name, so only a frame without them can be judged.
  const stimuli =
    frame.generateProperties || frame.props
      ? []
      : (definition.stimuli?.(parameters, new Assets(parameters)) ?? [])
  for (const stimulus of stimuli) {
    const names = typeof stimulus === 'string' ? [stimulus] : stimulus.map(({ src }) => src)
    const found = (name: string): boolean => isAddress(name) || files.has(name.replace(/^\.\//, ''))
    if (!names[0] || names.some(found)) continue
    warn(`"${names[0]}" is not among the study's assets.${didYouMean(names[0], files)}`, [])
  }
  return findings
}

/** The keys, at any depth, that a schema has no place for. */
function unknownKeys(
  schema: z.core.$ZodType,
  value: unknown,
  path: Path
): { path: Path; known: string[] }[] {
  const { def } = (schema as z.core.$ZodTypes)._zod
  if ('innerType' in def) return unknownKeys(def.innerType, value, path)
  if (def.type === 'pipe') return unknownKeys(def.out, value, path)
  if (def.type === 'lazy') return unknownKeys(def.getter(), value, path)
  if (def.type === 'array' && Array.isArray(value)) {
    return value.flatMap((item, index) => unknownKeys(def.element, item, [...path, index]))
  }
  if (def.type !== 'object' || !isObject(value)) return []
  const known = Object.keys(def.shape)
  return Object.entries(value).flatMap(([key, item]) =>
    known.includes(key)
      ? unknownKeys(def.shape[key], item, [...path, key])
      : [{ path: [...path, key], known }]
  )
}
