import { daysBefore } from './ages.js'
import type { JsonObject } from './json.js'

/** A profile, under the names that Lookit's protocols read. */
export interface Child {
  id: string
  givenName: string
  birthday: string
  gender: string
  ageAtBirth: string
  additionalInformation: string
  languageList: string
  conditionList: string
}

export interface PastSession {
  id: string
  createdOn: string
  conditions: JsonObject
  expData: JsonObject
  sequence: string[]
  completed: boolean
  completedConsentFrame: boolean
  globalEventTimings: JsonObject[]
  isPreview: boolean
  language: string
  /** The query with which a guest arrived. */
  parameters: Record<string, string>
}

/** All that a protocol may know about the session that it runs in. */
export interface SessionContext {
  seed: number
  /** The day on which the session began, in the site's zone. */
  today: string
  child: Child | null
  /** The language in which the participant read the portal. */
  language?: string
  /** Newest first. As in Lookit, the first is the current session. */
  pastSessions: PastSession[]
}

/** A first-time participant, for looking at a protocol without a portal. */
export function imaginedContext(seed: number, ageDays: number): SessionContext {
  const today = new Date().toISOString().slice(0, 10)
  return { seed, today, child: imaginedChild(daysBefore(today, ageDays)), pastSessions: [] }
}

export function imaginedChild(birthday: string): Child {
  return {
    id: 'imagined',
    givenName: 'Child',
    birthday,
    gender: 'na',
    ageAtBirth: '',
    additionalInformation: '',
    languageList: '',
    conditionList: '',
  }
}
