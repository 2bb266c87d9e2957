import encryption from '@adonisjs/core/services/encryption'
import { isVisible } from '#app/consent/visibility'
import type { Planned } from '#app/dry_runs/plan'
import { replayPlan } from '#app/dry_runs/replay'
import { stageFiles, stageUrl } from '#app/dry_runs/stage'
import { conflict, invalid, unauthenticated } from '#app/exceptions/refusal'
import { eventsOf } from '#app/sessions/logs'
import { siteDay } from '#app/site/clock'
import { Recent } from '#app/site/recent'
import { inspectRevision, isJsPsych } from '#app/studies/protocol'
import { codeOf } from '#app/study_files/inspect'
import { onThread } from '#app/threads/pool'
import Revision from '#models/revision'
import Session from '#models/session'
import Study from '#models/study'
import { daysBefore, daysBetween, typicalAge } from '#protocol/ages'
import { type SessionContext, imaginedChild } from '#protocol/context'
import type { DryRun, Scene, Script } from '#protocol/dry_run'
import { formatPath } from '#protocol/json'
import { describeProblem } from '#protocol/problems'
import type { PlannedFrame } from '#protocol/resolver/resolve'
import type { NewEvent } from '#protocol/session_log'
import { isControl } from '#protocol/timeline/control'
import { settings } from '#start/settings'

const PATIENCE_MS = 30_000
const PURPOSE = 'dry run'

/** What a dry run's address carries. It is encrypted, and lapses. */
type Ticket = { revision: number; start: number } & ({ scene: Scene } | { session: string })

/** A run of a revision in the real player, for an imagined child, of which nothing is saved. */
export async function dryRun(study: Study, revision: Revision, given: Scene): Promise<DryRun> {
  const { frame, ...scene } = given
  const { frames, paths, choices } = await planOf(revision, scene)
  await stageFiles(revision)
  const written = (index: number): boolean =>
    `${formatPath(paths[index])}.`.startsWith(`${frame}.`) || paths[index][1] === frame
  const byId = frames.findIndex(({ id }) => id === frame)
  const start = byId < 0 ? Math.max(frame ? frames.findIndex((_, at) => written(at)) : 0, 0) : byId
  return {
    url: addressOf(study, revision, { revision: revision.id, start, scene }),
    start: frames[start]?.id ?? null,
    frames: outline(frames).map(({ at, ...shown }) => ({ ...shown, path: paths[at] })),
    choices,
  }
}

/** The same for the frames that a session showed. Its answers are not in it. */
export async function replay(study: Study, session: Session, frame?: string): Promise<DryRun> {
  const revision = await Revision.findOrFail(session.revisionId)
  const frames = await framesOf(session)
  if (!frames.length)
    throw conflict(
      session.kind === 'frames'
        ? 'This session has no frame to replay.'
        : 'A jsPsych or external study keeps no plan, so its sessions cannot be replayed.'
    )
  await stageFiles(revision)
  const shown = outline(frames)
  const { id, at } = shown.find((one) => one.id === frame) ?? shown[0]
  return {
    url: addressOf(study, revision, { revision: revision.id, start: at, session: session.uuid }),
    start: id,
    frames: shown.map((one) => ({ id: one.id, kind: one.kind, path: null })),
    choices: [],
  }
}

/** What the page that stands in for the portal tells the player. */
export async function scriptFor(revision: Revision, secret: string): Promise<Script> {
  const ticket = encryption.decrypt<Ticket>(secret, PURPOSE)
  const lapsed = unauthenticated('This preview has lapsed. Start it again.')
  if (ticket?.revision !== revision.id) throw lapsed
  const study = await Study.findOrFail(revision.studyId)
  const about = {
    study: { id: study.uuid, name: revision.name, contact_info: revision.details.contact_info },
    ...{ revision: revision.hash, limits: settings.limits },
  }
  if ('scene' in ticket) {
    const { frames, conditions } = await planOf(revision, ticket.scene)
    const events: NewEvent[] = [{ type: 'conditions', conditions }, ...from(frames, ticket.start)]
    // jsPsych makes its own plan as it goes.
    const context = contextOf(revision, ticket.scene)
    return { ...about, context, events: isJsPsych(revision.files) ? [] : events }
  }

  // Consent may have been rejected, or the session erased, since the address was made.
  const session = await Session.whole().where('uuid', ticket.session).first()
  if (!session || !(await isVisible(study, session))) throw lapsed
  const { birthday, seed, language } = session
  const age = birthday ? daysBetween(birthday, siteDay(session.createdAt)) : undefined
  const context = { ...contextOf(revision, { seed, age_days: age }), language }
  return { ...about, context, events: from(await framesOf(session), ticket.start) }
}

function addressOf(study: Study, revision: Revision, ticket: Ticket): string {
  const secret = encryption.encrypt(ticket, { expiresIn: '4 hours', purpose: PURPOSE })
  return `${stageUrl(study.uuid, revision)}#${new URLSearchParams({ ticket: secret })}`
}

/** The control steps just before a frame prepare it, so they are taken too. */
function from(frames: PlannedFrame[], start: number): NewEvent[] {
  const prepares = (frame?: PlannedFrame): boolean => isControl(frame) && 'fun' in frame
  let next = start
  while (prepares(frames[next - 1])) next--
  return [
    { type: 'plan', at: 0, frames },
    { type: 'step', next },
  ]
}

function outline(frames: PlannedFrame[]): { id: string; kind: string; at: number }[] {
  return frames.flatMap((frame, at) => {
    const { id, kind } = frame
    return isControl(frame) ? [] : [{ id, kind, at }]
  })
}

async function framesOf(session: Session): Promise<PlannedFrame[]> {
  if (session.kind !== 'frames') return []
  return replayPlan((await eventsOf(session)).map(({ event }) => event))
}

function contextOf({ details }: Revision, scene: Scene): SessionContext {
  const today = siteDay()
  const { name, gender, languages = [], conditions = [] } = scene.child ?? {}
  const usual = imaginedChild(daysBefore(today, scene.age_days ?? typicalAge(details)))
  const child = {
    ...{ ...usual, givenName: name || usual.givenName, gender: gender ?? usual.gender },
    ...{ languageList: languages.join(' '), conditionList: conditions.join(' ') },
  }
  const current = {
    ...{ id: 'dry-run', createdOn: `${today}T12:00:00.000Z`, isPreview: true, language: 'en-us' },
    ...{ conditions: {}, expData: {}, sequence: [], globalEventTimings: [], parameters: {} },
    ...{ completed: false, completedConsentFrame: false },
  }
  return { seed: scene.seed ?? 1, today, child, pastSessions: [current] }
}

const plans = new Recent<Planned>(20)

function planOf(revision: Revision, scene: Scene): Promise<Planned> {
  const context = contextOf(revision, scene)
  const conditions = scene.conditions ?? {}
  return plans.get(JSON.stringify([revision.hash, context, conditions]), async () => {
    const { protocol: program, bundle, problems } = await inspectRevision(revision)
    if (!program) throw invalid(describeProblem(problems[0]))
    const { limits } = settings
    const planning = { program, code: await codeOf(bundle), context, conditions, limits }
    const planned = await onThread('planScene', planning, PATIENCE_MS)
    if (typeof planned === 'string') throw invalid(planned)
    return planned
  })
}
