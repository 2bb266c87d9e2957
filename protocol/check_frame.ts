import { Assets, isAddress } from './frames/assets.js'
import { readParameters } from './frames/frame.js'
import { FRAMES } from './frames/index.js'
import { type Path, formatPath } from './json.js'
import type { Problem } from './problems.js'
import { remoteValues } from './remote_values.js'
import type { PlannedFrame } from './resolver/resolve.js'
import { FRAME_SELECT } from './run.js'
import { didYouMean } from './suggest.js'

export interface Finding {
  severity: Problem['severity']
  message: string
  /** From the frame. */
  path: Path
}

/** Read by the resolver or the engine, whatever the kind. */
const STRUCTURAL = ['id', 'kind', 'parameters', 'generateProperties', 'selectNextFrame']

/** Lookit waits for uploads between frames. Here they go on in the background. */
const NOT_NEEDED = /^(showWaitForUpload|waitForUpload|maxUploadSeconds|sessionMaxUploadSeconds)/

/** What is wrong with one resolved frame. `files` are the paths in the study's folder. */
export function checkFrame(frame: PlannedFrame, files: ReadonlySet<string>): Finding[] {
  if (frame.kind === FRAME_SELECT) return []
  const definition = FRAMES.get(frame.kind)
  if (!definition) {
    const message = `This player has no frame of the kind "${frame.kind}".${didYouMean(frame.kind, FRAMES.keys())}`
    return [{ severity: 'error', message, path: ['kind'] }]
  }

  const findings: Finding[] = []
  const warn = (message: string, path: Path): void =>
    void findings.push({ severity: 'warning', message, path })

  const known = [...Object.keys(definition.parameters.shape), ...STRUCTURAL]
  for (const key of Object.keys(frame)) {
    if (known.includes(key) || NOT_NEEDED.test(key)) continue
    warn(`${frame.kind} does not use "${key}".${didYouMean(key, known)}`, [key])
  }

  const { parameters, dropped } = readParameters(definition, frame)
  const fetched = remoteValues(frame).map(({ key }) => key)
  for (const path of dropped.filter(([key]) => !fetched.includes(String(key)))) {
    warn(`"${formatPath(path)}" has a value of the wrong type, and is ignored.`, path)
  }

  // Generated properties can replace any name, so only a frame without them can be judged.
  const stimuli = frame.generateProperties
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
