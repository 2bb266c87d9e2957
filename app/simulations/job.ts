import { setTimeout } from 'node:timers/promises'
import { requestBuild } from '#app/builds/request_build'
import { conflict } from '#app/exceptions/refusal'
import { enqueue } from '#app/queue/enqueue'
import { report } from '#app/queue/lease'
import { lock } from '#app/queue/locks'
import { deletePreviews } from '#app/sessions/previews'
import { simulate } from '#app/simulations/run'
import { reasonOf } from '#app/site/errors'
import Build from '#models/build'
import Simulation from '#models/simulation'
import Study from '#models/study'
import User from '#models/user'
import { authorize } from '#policies/permission_policy'
import { MOST_PARTICIPANTS } from '#validators/simulation'

const MOST_MINUTES = 15
const PROGRESS_MS = 400

/** Queues a run on the newest revision, after the build of its preview if that is needed. */
export async function requestSimulation(
  current: Study,
  given: { participants?: number; seed?: number },
  actor: User
): Promise<Simulation> {
  await authorize(actor, 'delete_preview_data', current)
  if (current.previewRevisionId !== current.revisionId && current.building !== 'preview')
    await requestBuild(current, 'preview', actor)

  return Study.locked(current.id, async ({ id: studyId, revisionId }, client) => {
    const earlier = await Simulation.findBy({ studyId }, { client })
    if (earlier?.underWay)
      throw conflict('A simulation of this study is under way. Wait for it, or stop it.')
    await earlier?.delete()
    const { participants = null, seed = null } = given
    const simulation = await Simulation.create(
      {
        studyId,
        revisionId,
        userId: actor.id,
        status: 'queued',
        participants,
        seed,
        done: 0,
        report: false,
        exception: null,
      },
      { client }
    )
    await enqueue(client, 'simulation', { uuid: simulation.uuid })
    return simulation
  })
}

const open = (uuid: string) =>
  Simulation.query().where({ uuid }).whereIn('status', ['queued', 'running'])

/** Ends a run that is still open. One that is running notices within a second. */
export async function failSimulation(uuid: string, exception: string): Promise<void> {
  await open(uuid).update({ status: 'failed', exception })
}

/** Safe to run twice: it starts by deleting the study's simulated sessions, which would also upset its balance. */
export async function runSimulation(uuid: string, stop: AbortSignal): Promise<void> {
  const simulation = await open(uuid).first()
  if (!simulation) return
  // A run that was stopped may still be winding down.
  await using turn = await lock(`simulate:${simulation.studyId}`, stop)
  const late = AbortSignal.timeout(MOST_MINUTES * 60_000)
  const stopped = new AbortController()
  const signal = AbortSignal.any([stop, turn.lost, late, stopped.signal])
  const state = { done: 0, participants: simulation.participants }
  const tell = async (): Promise<void> => {
    const [changed] = await open(uuid).update(state)
    if (!changed) stopped.abort()
  }
  const telling = setInterval(() => tell().catch(report), PROGRESS_MS)
  const progress = async (done: number, participants: number): Promise<void> =>
    void Object.assign(state, { done, participants })

  try {
    const [study, actor] = [
      await previewOf(simulation, signal),
      await User.findOrFail(simulation.userId),
    ]
    const [started] = await open(uuid).update({ status: 'running' })
    if (!started) return
    await deletePreviews(study, 'simulated', actor)
    const found = await simulate(study, actor, {
      ...{ participants: simulation.participants ?? undefined, seed: simulation.seed ?? undefined },
      ...{ mostParticipants: MOST_PARTICIPANTS, progress, signal },
    })
    await open(uuid).update({ ...state, status: 'succeeded', report: JSON.stringify(found) })
  } catch (error) {
    if (stop.aborted || turn.lost.aborted) throw error
    await failSimulation(
      uuid,
      late.aborted
        ? `It took over ${MOST_MINUTES} minutes. Use fewer participants, or "studyhall simulate".`
        : reasonOf(error)
    )
  } finally {
    clearInterval(telling)
  }
}

async function previewOf({ studyId, revisionId }: Simulation, signal: AbortSignal): Promise<Study> {
  for (; ; await setTimeout(100, null, { signal })) {
    const study = await Study.whole().where('id', studyId).firstOrFail()
    if (study.building === 'preview') continue
    if (study.previewRevisionId === revisionId) return study
    const build = await Build.query()
      .where({ studyId, revisionId, kind: 'preview' })
      .orderBy('id', 'desc')
      .first()
    throw new Error(
      build?.exception ?? 'The study has changed meanwhile. Start the simulation again.'
    )
  }
}
