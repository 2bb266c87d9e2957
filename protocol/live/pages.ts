// How a study's server.ts declares its live pages. Each helper only describes; the portal runs them.
import { here } from '../server/bridge.js'
import { type Markup, htmlOf } from '../server/markup.js'
import type { Decimal } from '../server/money.js'
import type { Field } from './fields.js'
import type { Cohort, Group, Session, Values } from './handles.js'

type Maybe<T> = T | Promise<T>
type Hook<Result = unknown> = (me: Session) => Maybe<Result>
type Given<T> = T | Hook<T>
/** One message, several, or messages by field. Nothing means that all is well. */
type Errors =
  string | string[] | Record<string, string | string[]> | null | undefined | false | void
type Call = (me: Session, data: Values) => unknown

/** What a page's `script` is given, in the browser. */
export interface Browser {
  /** The page's `jsVars`, as they were last drawn. */
  readonly vars: Values
  /** The element that holds the template. */
  root: Values
  /** Runs one of the page's `live` functions on the server. */
  call(name: string, data?: unknown): Promise<Values[string]>
  on(event: string, listener: (data: Values[string]) => void): void
  submit(): void
}

/** What pages and waits can show. */
interface Look {
  title?: string
  template?: Markup | ((me: Session, vars: Values) => Markup | string)
  templateVars?: Hook<Values>
  /** The only values that the browser gets beside the template's text. */
  jsVars?: Hook<Values>
  /** Runs in the browser, so it can use nothing else of this file. */
  script?: (browser: Browser) => unknown
  live?: Record<string, Call | { fields: Record<string, Field>; run: Call }>
  /** Shows the group's chat. */
  chat?: boolean
}

interface Opening {
  show?: Hook
  early?: (me: Session, request: { headers: Record<string, string> }) => unknown
  beforeAlwaysOnce?: Hook
  beforeOnce?: Hook
}

interface Closing {
  afterAlwaysOnce?: Hook
  afterOnce?: Hook
  beforeNext?: Hook
}

interface PageOptions extends Look, Opening, Closing {
  fields?: Given<Record<string, Field>>
  validate?: (me: Session, data: Values) => Maybe<Errors>
  mayProceed?: (me: Session, data: Values) => unknown
  stealthFields?: Given<string[]>
  handleStealthFields?: (me: Session, data: Values) => Maybe<Errors>
  /** Seconds. */
  timeout?: Given<number | null>
  timeoutReached?: Hook
  allowBack?: boolean
  keepValues?: boolean
  /** The words on the button, or false for a page that only its time or its script ends. */
  nextButton?: string | false
}

interface WaitOptions extends Look, Opening {
  /** Seconds, after which the participant is sent out with an explanation. */
  maxWait?: Given<number | null>
  /** Added to the session's `wait_credit`. */
  creditPerMinute?: number | string | Decimal
  /** Credits this many seconds, however long the wait was. */
  creditSeconds?: number
}

interface GroupingOptions extends WaitOptions {
  groupSize: number
  groupType?: string
  /** Below this, a group cannot pass a wait. By default `groupSize`, like the next two. */
  minSize?: number
  maxSize?: number
  /** How many have to be waiting before any are grouped. */
  batchSize?: number
  /** Newcomers first join groups that are below `maxSize`. */
  topUp?: boolean
  mayJoin?: (group: Group, me: Session) => unknown
  /** At `maxWait`, starts with those who are there, if they are at least `minSize`. */
  startShort?: boolean
  /** Replaces grouping at random. Whoever it leaves out goes on waiting. */
  formGroups?: (waiting: Session[], cohort: Cohort) => Maybe<Session[][]>
  selectLeader?: (members: Session[]) => Maybe<Session>
  afterGrouping?: (group: Group) => unknown
}

interface SynchronizingOptions<Whom extends 'group' | 'cohort'> extends WaitOptions {
  synchronize?: Whom
  groupType?: string
  /** Waits only for these, among the group or cohort. */
  waitFor?: Hook<Session[]>
  /** Runs once, when the last has come. */
  allHere?: (all: Whom extends 'cohort' ? Cohort : Group) => unknown
}

interface BarrierOptions extends WaitOptions {
  /** Chooses who goes on, among those who are waiting and present. */
  release: (waiting: Session[], cohort: Cohort) => Maybe<Session[]>
  onRelease?: (released: Session[]) => unknown
}

/** A page, a wait, or several of them in some order. */
export interface Unit {
  readonly type: string
}

export interface LiveStudy {
  pages?: Unit[]
  /** Further runs of pages, each shown by a frame `exp-live` with its name as `part`. */
  parts?: Record<string, Unit[]>
  /** What a cohort's settings are unless it is given others. */
  settings?: Values
  newCohort?: (cohort: Cohort) => unknown
  newSession?: Hook
  onDropout?: Hook
  /** How long a browser can be away before its session has dropped out. By default 60. */
  dropoutSeconds?: number
  /** Runs before a chat message is stored, and can `refuse` it. */
  onMessage?: (me: Session, text: string) => unknown
  chatName?: Hook<string>
}

function named(type: string, name: string, options: Look & Opening): Unit {
  const { template, script } = options
  const source = script && String(script)
  return {
    ...{ ...options, type, name, place: here() },
    template:
      typeof template === 'function'
        ? (me: Session, vars: Values) => htmlOf(template(me, vars))
        : htmlOf(template),
    // A method is no expression by itself.
    script: source && /^(async\s+)?script\b/.test(source) ? `({${source}}).script` : source,
  } as Unit
}

function holding(type: string, pages: Unit[], more: object = {}): Unit {
  return { ...more, type, pages, place: here() } as Unit
}

export function page(name: string, options: PageOptions = {}): Unit {
  return named('page', name, options)
}

/** Runs its hooks, and shows nothing. */
export function noShowPage(name: string, options: (Opening & Closing) | Hook): Unit {
  return named('noShow', name, typeof options === 'function' ? { beforeOnce: options } : options)
}

/** Puts those who are present into groups. They leave any earlier group of the same type. */
export function groupCreatingWait(name: string, options: GroupingOptions): Unit {
  return named('grouping', name, options)
}

/** Waits for the rest of the group, or of the cohort. */
export function synchronizingWait<Whom extends 'group' | 'cohort' = 'group'>(
  name: string,
  options: SynchronizingOptions<Whom> = {}
): Unit {
  return named('synchronizing', name, options)
}

/** Waits for the rest of the group, and then dissolves it. */
export function groupCloser(
  name: string,
  options: WaitOptions & { groupType?: string; allHere?: (group: Group) => unknown } = {}
): Unit {
  return named('closer', name, options)
}

/** A wait with a rule of its own. */
export function barrier(name: string, options: BarrierOptions): Unit {
  return named('barrier', name, options)
}

/** Shows the pages `count` times, and keeps the session's `round` and `round_nested`. */
export function rounds(count: number, ...pages: Unit[]): Unit {
  return holding('rounds', pages, { count })
}

/** Shows the pages once, then again while the condition holds, or else while `add_round` is true. */
export function repeat(first: Unit | Hook, ...pages: Unit[]): Unit {
  return typeof first === 'function'
    ? holding('repeat', pages, { again: first })
    : holding('repeat', [first, ...pages])
}

/** Shuffles the units for each session. */
export function random(...units: Unit[]): Unit {
  return holding('random', units)
}

/** Shows each session one of the units, and adds the name of its first page to `between_showed`. */
export function between(...units: Unit[]): Unit {
  return holding('between', units)
}

/** Makes one unit of several. */
export function bracket(...units: Unit[]): Unit {
  return holding('bracket', units)
}
