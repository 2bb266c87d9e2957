// A crowd's worker thread. Nothing here may import the application's settings or models.
import { parentPort, workerData } from 'node:worker_threads'
import { type Crowd, type Organiser, sendCrowd } from '#simulation/crowd'
import { type Venue, rehearse } from '#simulation/participant'
import type { Report } from '#simulation/tally'

export interface Assignment {
  crowd: Crowd
  venue: Venue
}
export type FromThread = { id: number; method: keyof Organiser; args: never[] } | { report: Report }
export interface ToThread {
  id: number
  value: unknown
}

const port = parentPort!
const { crowd, venue } = workerData as Assignment
const waiting = new Map<number, (value: never) => void>()
let calls = 0

port.on('message', ({ id, value }: ToThread) => {
  waiting.get(id)!(value as never)
  waiting.delete(id)
})

const remote =
  (method: keyof Organiser) =>
  (...args: unknown[]): Promise<never> =>
    new Promise((resolve) => {
      waiting.set(++calls, resolve)
      port.postMessage({ id: calls, method, args })
    })

const organiser = {
  ticket: remote('ticket'),
  acceptConsent: remote('acceptConsent'),
  progress: remote('progress'),
}
const report = await sendCrowd(crowd, organiser, ({ ticket }, role) =>
  rehearse(venue, { ticket }, role)
)
port.postMessage({ report })
