import type { Program } from '#protocol/generator'
import type { Admission, Briefing } from '#protocol/play_api'
import type { SessionEvent } from '#protocol/session_log'
import { type Credentials, persist, request, sessionRequest } from './http.js'
import { Outbox } from './outbox.js'
import { type KeptSession, store } from './store.js'

/** How long a browser can resume a session. What is unsent is kept until it is sent. */
const RESUMABLE_MS = 4 * 86_400_000
const LOCK_WAIT_MS = 3000

export interface Connection {
  session: Credentials
  briefing: Briefing
  program: Program
  outbox: Outbox
  /** What has happened so far, when resuming. */
  events: SessionEvent[]
}

type OnTrouble = (message: string) => void

/** Starts or resumes the session that the address names. Null if the page is going elsewhere. */
export async function connect(onTrouble: OnTrouble): Promise<Connection | null> {
  const wanted = new URLSearchParams(location.hash.slice(1))
  const kept = await store.sessions()
  const leftovers = Promise.all(
    kept.filter(({ id }) => id !== wanted.get('session')).map(sendLeftovers)
  )
  // The address may name someone who has been here, and their session should go on from its last answer.
  if (location.search || wanted.has('ticket'))
    await Promise.race([leftovers, new Promise((resolve) => setTimeout(resolve, LOCK_WAIT_MS))])

  const program = await persist(() => request<Program>('GET', 'protocol.json'), onTrouble)
  const session = wanted.has('session')
    ? kept.find(({ id }) => id === wanted.get('session'))
    : await start(wanted, onTrouble)
  if (!session)
    throw new Error(
      "This session has ended, or was started in another browser. Start again from the study's page."
    )
  if (!(await lock(session.id)))
    throw new Error(
      'This session is open in another tab. Go on there, or close it and reload this one.'
    )

  const get = <T>(path: string): Promise<T> =>
    persist(() => sessionRequest<T>(session, 'GET', path), onTrouble)
  const briefing = await get<Briefing>('context')
  if (new URL(briefing.player_url).pathname !== new URL('.', location.href).pathname) {
    location.replace(`${briefing.player_url}${location.search}#session=${session.id}`)
    return null
  }

  // The browser is read before the server, so that an event on its way is found in at least one.
  const unsent = (await store.items('events', session.id)).map(
    ({ body }) => JSON.parse(String(body)) as SessionEvent
  )
  const { events: sent } =
    briefing.acknowledged || wanted.has('session')
      ? await get<{ events: SessionEvent[] }>('events')
      : { events: [] }
  const bySeq = new Map([...unsent, ...sent].map((event) => [event.seq, event]))
  const events = [...bySeq.values()].sort((a, b) => a.seq - b.seq)
  return { session, briefing, program, events, outbox: await Outbox.open(session) }
}

async function start(wanted: URLSearchParams, onTrouble: OnTrouble): Promise<KeptSession> {
  const ticket = wanted.get('ticket')
  const guest = {
    study: location.pathname.split('/')[2],
    parameters: Object.fromEntries(new URLSearchParams(location.search)),
    language: wanted.get('language') ?? navigator.language,
  }
  const body = JSON.stringify(ticket ? { ticket } : guest)
  const { id, token } = await persist(
    () => request<Admission>('POST', '/play/v1/sessions', body),
    onTrouble
  )
  const session = { id, token, startedAt: Date.now() }
  await store.keep(session)
  // The query stays: studies' scripts read it from the address.
  history.replaceState(null, '', `#session=${id}`)
  return session
}

/** Held for the life of the page: two tabs would give the same numbers to different events. */
function lock(id: string): Promise<boolean> {
  if (!navigator.locks) return Promise.resolve(true)
  return new Promise((resolve) => {
    const hold = (): Promise<never> => new Promise(() => resolve(true))
    navigator.locks
      .request(id, { signal: AbortSignal.timeout(LOCK_WAIT_MS) }, hold)
      .catch(() => resolve(false))
  })
}

/** Sends what a closed tab left behind. */
async function sendLeftovers(session: KeptSession): Promise<void> {
  await navigator.locks?.request(session.id, { ifAvailable: true }, async (held) => {
    if (!held) return
    const outbox = await Outbox.open(session)
    const closed = (): boolean => [401, 409].includes(outbox.trouble?.status ?? 0)
    await outbox.changed.until(() => !outbox.pending || closed())
    if (Date.now() - session.startedAt > RESUMABLE_MS) await store.forget(session.id)
  })
}
