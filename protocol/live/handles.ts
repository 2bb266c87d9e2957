// Sessions, groups and the cohort, as a hook sees them inside the sandbox.
import { ask } from '../server/bridge.js'
import { type Written, defineStored, fromJson, toJson } from '../server/stored.js'

/** A study names its values as it goes, so their types cannot be known here. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Values = Record<string, any>

interface Stored extends Values {
  /** Every write of a field, oldest first. */
  history(field: string): Written[]
}

/** One participant. */
export interface Session extends Stored {
  /** Its number in the cohort, from 1. */
  readonly id: number
  readonly label: string | null
  readonly cohort: Cohort
  /** The group that it joined last. Reading it before there is one is an error. */
  readonly group: Group
  /** Its open group of a type, or of any type. */
  groupOf(type?: string): Group | null
  readonly otherInGroup: Session
  readonly othersInGroup: Session[]
  readonly otherInCohort: Session
  readonly othersInCohort: Session[]
  /** Its browser is connected. */
  readonly present: boolean
  /** It has dropped out, left, or been sent out. */
  readonly gone: boolean
  /** Takes it out of the live pages, with an explanation. */
  exit(message?: string): void
}

export interface Group extends Stored {
  readonly id: number
  readonly type: string
  readonly cohort: Cohort
  /** Whoever has gone stays listed until the group next passes a wait. */
  readonly members: Session[]
  leader: Session
}

export interface Cohort extends Stored {
  /** Those that have reached the live pages. */
  readonly sessions: Session[]
  readonly groups: Group[]
  readonly settings: Readonly<Values>
}

function fact<T>(owner: string, name: string, detail = ''): T {
  return JSON.parse(ask('fact', owner, name, detail)!)
}

function only(others: Session[], where: string): Session {
  if (others.length === 1) return others[0]
  throw new Error(`otherIn${where} needs exactly one other session, and there are ${others.length}`)
}

const cohortOf = defineStored<Cohort>('cohort', (owner) => ({
  get sessions() {
    return fact<number[]>(owner, 'sessions').map(sessionOf)
  },
  get groups() {
    return fact<number[]>(owner, 'groups').map(groupOf)
  },
  get settings() {
    return Object.freeze(fromJson(ask('fact', owner, 'settings', '')))
  },
}))

const groupOf = defineStored<Group>('group', (owner, id) => ({
  id,
  cohort: cohortOf(0),
  get type() {
    return fact(owner, 'type')
  },
  get members() {
    return fact<number[]>(owner, 'members').map(sessionOf)
  },
  get leader() {
    return sessionOf(fact(owner, 'leader'))
  },
  set leader(member: Session) {
    ask('lead', owner, String(member?.id))
  },
}))

const sessionOf: (id: number) => Session = defineStored<Session>('session', (owner, id) => {
  const inGroup = (type = ''): Group | null => {
    const group = fact<number | null>(owner, 'group', type)
    return group === null ? null : groupOf(group)
  }
  const ownGroup = (): Group => {
    const group = inGroup()
    if (group) return group
    throw new Error('This session is in no group. Put a groupCreatingWait before this page')
  }
  const others = (sessions: Session[]): Session[] => sessions.filter((one) => one.id !== id)
  return {
    id,
    cohort: cohortOf(0),
    groupOf: inGroup,
    exit: (message = '') => void ask('exit', owner, String(message)),
    get label() {
      return fact(owner, 'label')
    },
    get present() {
      return fact(owner, 'present')
    },
    get gone() {
      return fact(owner, 'gone')
    },
    get group() {
      return ownGroup()
    },
    get othersInGroup() {
      return others(ownGroup().members)
    },
    get otherInGroup() {
      return only(others(ownGroup().members), 'Group')
    },
    get othersInCohort() {
      return others(cohortOf(0).sessions)
    },
    get otherInCohort() {
      return only(others(cohortOf(0).sessions), 'Cohort')
    },
  }
})

function idsOf(sessions: Session | Session[]): string {
  return JSON.stringify([sessions].flat().map(({ id }) => id))
}

/** Sends an event to the `script` of each session's page, once the hook's writes are stored. */
export function notify(to: Session | Session[], event: string, data?: unknown): void {
  ask('notify', idsOf(to), String(event), toJson(data))
}

/** Draws each session's page again, with the values as they are then. What is typed stays. */
export function refresh(sessions: Session | Session[]): void {
  ask('refresh', idsOf(sessions))
}
