import { readFile } from 'node:fs/promises'
import { Worker } from 'node:worker_threads'
import { rule } from '#app/consent/rulings'
import { seatsFor } from '#app/live/cohorts'
import { rehearser } from '#app/sessions/previews'
import { issueTicket } from '#app/sessions/start'
import type { Assignment, FromThread, ToThread } from '#app/simulations/thread'
import { inspectRevision } from '#app/studies/protocol'
import { codeOf } from '#app/study_files/inspect'
import Revision from '#models/revision'
import type Seat from '#models/seat'
import Session from '#models/session'
import type Study from '#models/study'
import type User from '#models/user'
import { describeProblem } from '#protocol/problems'
import { type Crowd, type Organiser, sendCrowd } from '#simulation/crowd'
import type { Report } from '#simulation/tally'
import { packagePath } from '#start/paths'
import { settings } from '#start/settings'

const MOST_BROWSERS = 24

export interface Order extends Pick<
  Crowd,
  'participants' | 'seed' | 'modelAccess' | 'mostParticipants'
> {
  /** Through the real player, in Chromium. */
  browser?: boolean
  /** The portal is the researcher's own, and no participant's save waits behind the crowd. */
  throwaway?: boolean
  /** Seats of a preview to fill, in place of simulated sessions. */
  seats?: Seat[]
  progress: Organiser['progress']
  signal?: AbortSignal
}

/** Sends a crowd through the study's preview, over the play host's own routes. */
export async function simulate(
  study: Study,
  actor: User,
  { browser, throwaway, seats, progress, signal, ...order }: Order
): Promise<Report> {
  const { protocol, bundle, simulation, server, problems } = await inspectRevision(
    await Revision.findOrFail(study.previewRevisionId)
  )
  const fault = protocol ? simulation?.faults[0] : problems[0]
  if (fault || !protocol) throw new Error(describeProblem(fault!))

  const code = await codeOf(bundle)
  const crowd: Crowd = {
    ...{ ...order, protocol, code, script: simulation?.script, limits: settings.limits },
    // The real player could not label a model's answers.
    ...(browser
      ? { atOnce: 2, usualCount: 1, modelAccess: undefined }
      : { atOnce: throwaway ? 24 : 6, usualCount: 10 }),
    // They wait for each other, so they have to be there together.
    ...(server && {
      atOnce: browser ? MOST_BROWSERS : throwaway ? 600 : 120,
      usualCount: server.groupSize * (browser ? 1 : Math.ceil(10 / server.groupSize)),
    }),
  }
  const [clip, tone] = await Promise.all(
    ['sample', 'tone'].map((name) => readFile(packagePath(`simulation/${name}.webm`)))
  )
  const venue = { playUrl: settings.playUrl.origin, protocol, code, clip, tone, speaks: throwaway }
  const mode = seats ? 'preview' : 'simulated'
  let seating = seats && Promise.resolve(seats)
  const organiser: Organiser = {
    progress,
    async ticket(seed, number, total) {
      if (server) seating ??= seatsFor(study, 'simulated', total)
      const seatId = (await seating)?.[number - 1].id
      return issueTicket(study, {
        ...rehearser(study, { mode: 'simulated', seed }, actor),
        mode,
        seatId,
      })
    },
    async acceptConsent(uuid) {
      const session = await Session.findByOrFail({ uuid, studyId: study.id, mode })
      await rule(session, 'accepted', '', actor)
    },
  }
  if (!browser) return onOwnThread({ crowd, venue }, organiser, signal)

  const { launchChromium } = await import('#simulation/chromium')
  const { takePartInBrowser } = await import('#simulation/browser_participant')
  await using chromium = await launchChromium()
  return await sendCrowd(crowd, organiser, ({ url }, role) =>
    takePartInBrowser(chromium, venue, url, role)
  )
}

/** The study's scripts never run on the thread that takes participants' saves. */
async function onOwnThread(
  workerData: Assignment,
  organiser: Organiser,
  signal?: AbortSignal
): Promise<Report> {
  signal?.throwIfAborted()
  const worker = new Worker(packagePath('build/app/simulations/thread.js'), {
    workerData,
    execArgv: [],
    env: { PATH: process.env.PATH },
    resourceLimits: { maxOldGenerationSizeMb: 2048 },
  })
  const { promise, resolve, reject } = Promise.withResolvers<Report>()
  const stop = (): void => reject(signal!.reason)
  signal?.addEventListener('abort', stop)
  worker
    .on('error', reject)
    .on('exit', () => reject(new Error('The simulation stopped without a report.')))
  worker.on('message', (message: FromThread) => {
    if ('report' in message) return resolve(message.report)
    const call = organiser[message.method] as (...args: never[]) => Promise<unknown>
    call(...message.args).then(
      (value) => worker.postMessage({ id: message.id, value } satisfies ToThread),
      reject
    )
  })
  try {
    return await promise
  } finally {
    signal?.removeEventListener('abort', stop)
    await worker.terminate()
  }
}
