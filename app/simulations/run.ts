import { readFile } from 'node:fs/promises'
import { Worker } from 'node:worker_threads'
import { rule } from '#app/consent/rulings'
import { previewTicket } from '#app/sessions/previews'
import type { Assignment, FromThread, ToThread } from '#app/simulations/thread'
import { inspectRevision } from '#app/studies/protocol'
import { codeOf } from '#app/study_files/inspect'
import Revision from '#models/revision'
import Session from '#models/session'
import type Study from '#models/study'
import type User from '#models/user'
import { describeProblem } from '#protocol/problems'
import { type Crowd, type Organiser, sendCrowd } from '#simulation/crowd'
import type { Report } from '#simulation/tally'
import { packagePath } from '#start/paths'
import { settings } from '#start/settings'

export interface Order extends Pick<
  Crowd,
  'participants' | 'seed' | 'modelAccess' | 'mostParticipants'
> {
  /** Through the real player, in Chromium. */
  browser?: boolean
  /** The portal is the researcher's own, and no participant's save waits behind the crowd. */
  throwaway?: boolean
  progress: Organiser['progress']
  signal?: AbortSignal
}

/** Sends a crowd through the study's preview, over the play host's own routes. */
export async function simulate(
  study: Study,
  actor: User,
  { browser, throwaway, progress, signal, ...order }: Order
): Promise<Report> {
  const { protocol, bundle, simulation, problems } = await inspectRevision(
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
  }
  const [clip, tone] = await Promise.all(
    ['sample', 'tone'].map((name) => readFile(packagePath(`simulation/${name}.webm`)))
  )
  const venue = { playUrl: settings.playUrl.origin, protocol, code, clip, tone, speaks: throwaway }
  const organiser: Organiser = {
    progress,
    ticket: (seed) => previewTicket(study, { mode: 'simulated', seed }, actor),
    async acceptConsent(uuid) {
      const session = await Session.findByOrFail({ uuid, studyId: study.id, mode: 'simulated' })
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
