import type { SessionContext } from './context.js'
import type { Limits } from './limits.js'

/** The reply to `POST /play/v1/sessions`. */
export interface Admission {
  id: string
  token: string
  seed: number
}

/** The reply to `GET /play/v1/sessions/:id/context`. */
export interface Briefing {
  study: { id: string; name: string; contact_info: string }
  mode: 'live' | 'preview' | 'simulated'
  revision: string
  /** The folder that holds this session's revision. */
  player_url: string
  /** A guest gets the study's own address only once the session is complete. */
  exit_url: string
  /** The query with which a guest arrived. */
  parameters: Record<string, string>
  acknowledged: number
  child_hashed_id: string
  limits: Limits
  context: SessionContext
}

/** The body of `PUT /play/v1/sessions/:id/recordings/:key`. */
export interface RecordingHeader {
  frame: string
  consent: boolean
  type: string
}

/** Lookit's name for a recording. `key` is `<epoch ms>_<digits>`. */
export function recordingName(
  study: string,
  session: string,
  key: string,
  header: Omit<RecordingHeader, 'type'>
): string {
  return `${header.consent ? 'consent-' : ''}videoStream_${study}_${header.frame}_${session}_${key}`
}
