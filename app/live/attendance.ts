// The sockets of sessions with live pages.
import * as z from 'zod/mini'
import type { WebSocket } from 'ws'
import { Refusal, invalid, unauthenticated } from '#app/exceptions/refusal'
import type { Command } from '#app/live/engine/types'
import { type Post, command, reportFailure } from '#app/live/lanes'
import { seatFor } from '#app/live/seats'
import { PROCESS } from '#app/push/channel'
import type { Caller, SocketRoute } from '#app/push/sockets'
import { liveServerOf } from '#app/server_scripts/script_thread'
import { hadToken } from '#app/sessions/resume'
import { kindOf } from '#app/sessions/start'
import { SHARED_ORIGIN } from '#app/site/addresses'
import { byUuid } from '#app/site/lists'
import { sha256 } from '#app/site/secrets'
import type Seat from '#models/seat'
import Session from '#models/session'
import { nestsDeeper } from '#protocol/json'
import { CLOSED, MOST_CHAT_CHARACTERS, type Request } from '#protocol/live/messages'

const HELLO_MS = 20_000
const MOST_UNANSWERED = 32
const MOST_UNREAD_BYTES = 16 * 1024 * 1024
const MOST_DEPTH = 32
const TRY_AGAIN = 1011
const BEAT = JSON.stringify({ type: 'beat' })

const short = z.string().check(z.maxLength(200))
const helloSchema = z.object({ type: z.literal('hello'), token: short, client: short })
const of = <Shape extends z.core.$ZodLooseShape>(type: Request['type'], shape: Shape) =>
  z.object({ ...shape, type: z.literal(type), id: z.int() })
const step = z.int()
const requestSchema = z.discriminatedUnion('type', [
  of('enter', { part: short }),
  of('submit', {
    step,
    values: z.record(z.string(), z.unknown()),
    timedOut: z.optional(z.boolean()),
  }),
  of('back', { step }),
  of('call', { step, name: short, data: z.optional(z.unknown()) }),
  of('chat', { step, text: z.string().check(z.maxLength(MOST_CHAT_CHARACTERS)) }),
  of('retry', {}),
  of('leave', { early: z.boolean() }),
  of('idle', { step }),
])

interface Attendee {
  socket: WebSocket
  seat: Seat
  client: string
  /** The step and the cohort's version of the last view that it was sent. */
  step: number
  version: number
  /** It has been sent something since the last heartbeat. */
  served?: boolean
}

const attendees = new Map<string, Attendee>()
let opened = 0

export const sessionSockets: SocketRoute = [/^\/play\/v1\/sessions\/([\w-]+)\/live\/?$/, attend]

function attend(socket: WebSocket, caller: Caller): void {
  const connection = `${PROCESS}/${++opened}`
  const impatient = setTimeout(() => socket.terminate(), HELLO_MS)
  let greeted: Promise<Attendee | void> | undefined
  let unanswered = 0

  function fail(error: unknown): void {
    if (!(error instanceof Refusal)) reportFailure(error)
    const final = error instanceof Refusal && error.status !== 409
    socket.close(final ? CLOSED.refused : TRY_AGAIN, final ? error.message.slice(0, 100) : '')
  }

  async function greet(message: unknown): Promise<Attendee | void> {
    const { data: hello } = helloSchema.safeParse(message)
    const seat = await admit(caller, hello?.token ?? '')
    if (!seat) return socket.close(CLOSED.elsewhere)
    if (socket.readyState !== socket.OPEN) return
    clearTimeout(impatient)
    const attendee = { socket, seat, client: hello!.client, step: -1, version: 0 }
    attendees.set(connection, attendee)
    const names = ['user-agent', 'accept-language']
    const headers = Object.fromEntries(
      names.map((name) => [name, String(caller.request.headers[name] ?? '').slice(0, 500)])
    )
    command(seat.cohort, { type: 'connect', seat: seat.number, connection, headers }).catch(fail)
    return attendee
  }

  async function pass(message: unknown, at: number): Promise<void> {
    const attendee = await greeted
    if (!attendee || !attendees.has(connection)) return
    const { data, error } = requestSchema.safeParse(message)
    if (error || nestsDeeper(message, MOST_DEPTH)) {
      const errors = { '': [`The request cannot be read at "${error?.issues[0].path ?? 'data'}".`] }
      const { id } = Object(message)
      return socket.send(JSON.stringify({ type: 'reply', id: Number(id), reply: { errors } }))
    }
    const { seat, client } = attendee
    const asked = { seat: seat.number, connection, client, id: data.id, at }
    await command(seat.cohort, { ...asked, type: 'request', request: data as Request })
  }

  socket.on('message', (bytes) => {
    const message = parsed(String(bytes))
    if (!greeted) return void (greeted = greet(message).catch(fail))
    if (++unanswered > MOST_UNANSWERED) socket.pause()
    pass(message, Date.now())
      .catch(fail)
      .finally(() => --unanswered <= MOST_UNANSWERED && socket.isPaused && socket.resume())
  })
  socket.on('close', () => {
    clearTimeout(impatient)
    const { seat } = attendees.get(connection) ?? {}
    attendees.delete(connection)
    // If this is lost, the next heartbeat or the end of the lease says the same.
    if (seat)
      command(seat.cohort, { type: 'disconnect', seat: seat.number, connection }).catch(() => {})
  })
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

/** Null if the session has gone on in another browser. */
async function admit({ params: [id], origin }: Caller, token: string): Promise<Seat | null> {
  const session = await Session.query().where(byUuid(id)).preload('study').first()
  const atHome =
    !origin ||
    (origin.name === 'study'
      ? origin.uuid === session?.study.uuid && origin.kind === kindOf(session.mode)
      : SHARED_ORIGIN)
  if (!session || !atHome || session.tokenHash !== sha256(token)) {
    if (session && atHome && (await hadToken(session, sha256(token)))) return null
    throw unauthenticated(
      'Begin with {"type": "hello", "token", "client"}, from the study\'s own page.'
    )
  }
  if (!(await liveServerOf(session.revisionId))) throw invalid('This study has no live pages.')
  return seatFor(session)
}

/** Hands a turn's messages to the sockets of this process. */
export function deliver({ version, deliveries }: Post): void {
  for (const [connection, text, viewed] of deliveries) {
    const attendee = attendees.get(connection)
    if (!attendee) continue
    const { socket } = attendee
    attendee.served = true
    if (viewed !== undefined) {
      // Turns that other processes took can arrive out of order.
      if (version < attendee.version) continue
      Object.assign(attendee, { version, step: viewed })
    }
    if (text === undefined) socket.close(CLOSED.elsewhere)
    else if (socket.bufferedAmount > MOST_UNREAD_BYTES) socket.terminate()
    else socket.send(text)
  }
}

/** Tells each cohort which of its sockets this process still has. */
export function vouch(): void {
  for (const held of Map.groupBy(attendees, ([, { seat }]) => seat.cohortId).values()) {
    const sockets = held.map(([connection, one]): [string, number, number] => {
      if (!one.served) one.socket.send(BEAT)
      one.served = false
      return [connection, one.seat.number, one.step]
    })
    const beat: Command = { type: 'heartbeat', host: PROCESS, sockets }
    command(held[0][1].seat.cohort, beat).catch((error) => {
      if (error.status !== 404) return reportFailure(error)
      for (const [, { socket }] of held) socket.close(CLOSED.refused, 'This session was deleted.')
    })
  }
}
