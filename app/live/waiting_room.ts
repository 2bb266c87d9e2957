// The sockets of rooms' waiting pages, which show who is there and hear when the room opens.
import { randomUUID } from 'node:crypto'
import db from '@adonisjs/lucid/services/db'
import type { WebSocket } from 'ws'
import { byName } from '#app/live/cohorts'
import { HEARTBEAT_MS } from '#app/live/engine/presence'
import { isAccepting, judgeLabel } from '#app/live/joining'
import { reportFailure } from '#app/live/lanes'
import { ROOMS_TOPIC } from '#app/live/rooms'
import { PROCESS, subscribe } from '#app/push/channel'
import type { Caller, SocketRoute } from '#app/push/sockets'
import { fromNow } from '#app/site/clock'
import Room from '#models/room'
import { CLOSED } from '#protocol/live/messages'
import { MOST_SEATS } from '#protocol/live/rooms'

const STARTED = JSON.stringify({ event: 'RoomStarted' })
const BEAT = JSON.stringify({ event: 'Heartbeat' })
const GONE_MS = 3 * HEARTBEAT_MS

const waiting = new Map<number, Set<WebSocket>>()
let renewedAt = 0

subscribe<number>(ROOMS_TOPIC, (id) => void wake(id).catch(reportFailure))

export const roomSockets: SocketRoute = [
  /^\/room\/([\w-]+)\/socket\/?$/,
  (socket, caller) =>
    void wait(socket, caller).catch((error) => (reportFailure(error), socket.terminate())),
]

async function wait(socket: WebSocket, { params: [name], request }: Caller): Promise<void> {
  const closed = new Promise((resolve) => socket.on('close', resolve))
  const room = await Room.findBy(byName(name))
  if (!room) return socket.close(CLOSED.refused, 'There is no such room.')
  const sockets = waiting.get(room.id) ?? new Set()
  if (sockets.size >= MOST_SEATS) return socket.terminate()
  waiting.set(room.id, sockets.add(socket))
  const id = randomUUID()
  try {
    // A wrong label gets the same treatment as a right one, so that labels cannot be tried out here.
    const given = new URL(request.url!, 'http://room').searchParams.get('label') ?? ''
    const label = (judgeLabel(room, given) === 'fine' && given) || null
    await db
      .table('room_visitors')
      .insert({ id, room_id: room.id, process: PROCESS, label, seen_at: fromNow(0) })
    if (await isAccepting(await room.refresh())) socket.send(STARTED)
    await closed
  } finally {
    sockets.delete(socket)
    if (!sockets.size) waiting.delete(room.id)
  }
  await db.from('room_visitors').where({ id }).delete()
}

async function wake(id: number): Promise<void> {
  const room = waiting.has(id) && (await Room.find(id))
  if (room && (await isAccepting(room)))
    for (const socket of waiting.get(id) ?? []) socket.send(STARTED)
}

/** A room also starts to accept when its study does, and no push says so. */
export async function lookAtRooms(): Promise<void> {
  for (const id of [...waiting.keys()]) await wake(id)
  if (!waiting.size || Date.now() - renewedAt < HEARTBEAT_MS) return
  renewedAt = Date.now()
  for (const sockets of waiting.values()) for (const socket of sockets) socket.send(BEAT)
  await db
    .from('room_visitors')
    .where('process', PROCESS)
    .update({ seen_at: fromNow(0) })
  await db
    .from('room_visitors')
    .where('seen_at', '<', fromNow(-100 * GONE_MS))
    .delete()
}

/** The label of each page that is waiting, or null where it has none. */
export async function visitorsOf({ id }: Room): Promise<(string | null)[]> {
  const rows = await db
    .from('room_visitors')
    .where('room_id', id)
    .where('seen_at', '>', fromNow(-GONE_MS))
    .orderBy('label')
  return rows.map(({ label }) => label)
}
