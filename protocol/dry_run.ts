import type { Choice } from './choices.js'
import type { Path } from './json.js'
import type { Briefing } from './play_api.js'
import type { NewEvent } from './session_log.js'

/** The body of `POST revisions/:revision/dry_runs`: who is imagined, and where they start. */
export interface Scene {
  seed?: number
  age_days?: number
  child?: { name?: string; gender?: string; languages?: string[]; conditions?: string[] }
  /** The option to take, by the `key` of each choice. */
  conditions?: Record<string, number>
  /** A frame's id, its name in the protocol, or the path at which it is written. */
  frame?: string
}

/** The reply to that, and to a request for a replay. */
export interface DryRun {
  url: string
  /** The id of the frame at which `url` starts. */
  start: string | null
  frames: { id: string; kind: string; path: Path | null }[]
  choices: Choice[]
}

/** What a dry run's page needs in order to stand in for the portal. */
export type Script = Pick<Briefing, 'study' | 'revision' | 'limits' | 'context'> & {
  events: NewEvent[]
}
