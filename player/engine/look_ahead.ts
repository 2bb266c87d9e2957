import { Assets } from '#protocol/frames/assets'
import { readParameters } from '#protocol/frames/frame'
import { languageOf } from '#protocol/language'
import type { PlannedFrame } from '#protocol/resolver/resolve'
import { FRAME_SELECT } from '#protocol/run'
import { preload } from '../media/preload.js'
import { prepareHtml } from '../parts/html.js'
import { loadCatalogue } from './language.js'
import { loadKind } from './views.js'

const FRAMES_AHEAD = 3

/** Fetches the code that a plan needs, so that a broken connection later does not stop the study. */
export function fetchCode(frames: PlannedFrame[]): void {
  const written = JSON.stringify(frames)
  const kinds = new Set([...written.matchAll(/"kind":"(exp-[\w-]+)"/g)].map(([, kind]) => kind))
  kinds.delete(FRAME_SELECT)
  for (const kind of kinds) loadKind(kind).catch(() => {})
  for (const code of new Set(frames.map(languageOf))) if (code) void loadCatalogue(code)
  void fetchTextCode(written)
}

/** Without its converter or the sanitiser, a text still shows, unformatted. */
export function fetchTextCode(written: string): Promise<unknown> {
  const markdown = written.includes('"markdown":')
  return Promise.allSettled([
    prepareHtml(markdown ? '<a>' : written),
    markdown && import('../parts/markdown.js'),
  ])
}

/** Fetches the stimuli of the next frames, one frame at a time. */
export async function fetchStimuli(frames: PlannedFrame[], position: number): Promise<void> {
  for (const frame of frames.slice(position, position + 1 + FRAMES_AHEAD)) {
    const { definition } = await loadKind(frame.kind).catch(() => ({ definition: null }))
    if (!definition?.stimuli || frame.generateProperties || frame.props) continue
    const { parameters } = readParameters(definition, frame)
    await preload(definition.stimuli(parameters, new Assets(parameters)))
  }
}
