import type { Server } from 'node:http'
import { deliver, sessionSockets, vouch } from '#app/live/attendance'
import { HEARTBEAT_MS } from '#app/live/engine/presence'
import { command, reportFailure, stopLanes, topicOf } from '#app/live/lanes'
import { stopCrowds } from '#app/live/side_by_side'
import { lookAtRooms, roomSockets } from '#app/live/waiting_room'
import { PROCESS, openChannel, subscribe } from '#app/push/channel'
import { serveSockets } from '#app/push/sockets'
import { fromNow } from '#app/site/clock'
import Cohort from '#models/cohort'

const LOOK_MS = 1000
/** The process that set a deadline gets this long to keep it itself. */
const OVERDUE_MS = 250
const REST_MS = 30_000

/** Starts the sockets, and the clock that keeps deadlines whether or not any browser is open. */
export async function startLive(server: Server): Promise<{ stop(): Promise<void> }> {
  const channel = await openChannel()
  const unsubscribe = subscribe(topicOf(PROCESS), deliver)
  const sockets = serveSockets(server, [sessionSockets, roomSockets])
  const beating = setInterval(vouch, HEARTBEAT_MS)
  let looking: Promise<unknown> | undefined
  const clock = setInterval(() => {
    looking ??= Promise.all([wakeOverdue(), lookAtRooms()])
      .catch(reportFailure)
      .finally(() => (looking = undefined))
  }, LOOK_MS)

  return {
    async stop() {
      stopCrowds()
      clearInterval(beating)
      clearInterval(clock)
      await looking
      // Sessions stay present until the lease ends, so that a restart makes no dropouts.
      const stopping = stopLanes()
      sockets.close()
      await stopping
      unsubscribe()
      channel.close()
    },
  }
}

const waking = new Set<number>()

async function wakeOverdue(): Promise<void> {
  const overdue = await Cohort.query()
    .select('id', 'revision_id', 'mode')
    .where('due_at', '<', fromNow(-OVERDUE_MS))
  for (const cohort of overdue.filter(({ id }) => !waking.has(id))) {
    const release = (): boolean => waking.delete(cohort.id)
    waking.add(cohort.id)
    command(cohort, { type: 'tick' }).then(release, (error) => {
      reportFailure(error)
      setTimeout(release, REST_MS).unref()
    })
  }
}
