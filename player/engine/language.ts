import { type Catalogue, LANGUAGES, languageOf, setCatalogue } from '#protocol/language'
import type { SessionContext } from '#protocol/context'
import type { PlannedFrame } from '#protocol/resolver/resolve'

export async function loadCatalogue(code: string): Promise<Catalogue> {
  // English is better than no study, if the connection fails just now.
  return code === LANGUAGES[0]
    ? {}
    : import(`../languages/${code}.json`).then(
        (file) => file.default,
        () => ({})
      )
}

/** A frame's `language` holds for the frames after it. `participant` is the one in which they read the portal. */
export async function speakAs(frames: PlannedFrame[], context: SessionContext): Promise<void> {
  const code = frames
    .map((frame) => languageOf(frame.language === 'participant' ? { ...context } : frame))
    .findLast(Boolean)
  if (!code) return
  setCatalogue(await loadCatalogue(code))
  document.documentElement.lang = code
}
