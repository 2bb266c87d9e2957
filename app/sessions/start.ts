import { randomInt } from 'node:crypto'
import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { ELIGIBLE, type Verdict, candidateOf, judge, judgeAge } from '#app/eligibility/judge'
import { isFull, watchLimit } from '#app/eligibility/limit'
import { conflict, forbidden, found, notFound, unauthenticated } from '#app/exceptions/refusal'
import { latestDemographic } from '#app/families/demographics'
import { occupy, seatOf } from '#app/live/seats'
import { outsideUrl } from '#app/sessions/exits'
import { handOver, participantKey, resume, tookPart } from '#app/sessions/resume'
import { playerUrl } from '#app/site/addresses'
import { fromNow, siteDay } from '#app/site/clock'
import { ENGLISH, phrase, speaker } from '#app/site/language'
import { byUuid } from '#app/site/lists'
import { newSecret, sha256 } from '#app/site/secrets'
import { Throttle } from '#app/site/throttle'
import { isJsPsych } from '#app/studies/protocol'
import type { BuildKind } from '#models/build'
import Profile from '#models/profile'
import Revision from '#models/revision'
import type Seat from '#models/seat'
import Session, { type Mode } from '#models/session'
import Study from '#models/study'
import Ticket from '#models/ticket'
import { describeLimit } from '#protocol/limits'
import { settings } from '#start/settings'

const TICKET_MS = 10 * 60_000

const newGuests = new Throttle(
  'sessions',
  { requests: settings.limits.sessionsPerMinute, duration: '1 minute' },
  `The limit of new sessions from one address in a minute is ${describeLimit(settings.limits, 'sessionsPerMinute')}.`
)

/** Who is about to take part, and in what way. */
export interface Entrant {
  mode: Mode
  userId?: number
  profileId?: number
  imaginedBirthday?: string
  seed?: number
  language?: string
  /** The query with which a guest arrived. */
  parameters?: Record<string, string>
  /** The place in a cohort that a personal link leads to. */
  seatId?: number
}

export interface Started {
  session: Session
  token: string
  resumed?: boolean
}

/** Which study's origin a request came from, if it came from one. */
export type Origin = { uuid: string; kind: BuildKind } | undefined

export function countGuest(ip: string): Promise<void> {
  return newGuests.count(ip)
}

export function kindOf(mode: Mode): BuildKind {
  return mode === 'live' ? 'deploy' : 'preview'
}

/** Where to send someone who starts a study: to its player or, with the visit recorded, to another site. */
export async function enter(study: Study, entrant: Entrant): Promise<string> {
  const { details } = await revisionToRun(study, entrant.mode, await seatOf(entrant))
  if (!details.external_url) return issueTicket(study, entrant).then(({ url }) => url)
  const { session } = await startFor(study, entrant, true)
  return outsideUrl(details.external_url, details, study, await session.refresh())
}

/** Starts a session for someone whom the portal itself has let in. */
export function startFor({ id }: Study, entrant: Entrant, external = false): Promise<Started> {
  return db.transaction(async (client) =>
    start(await Study.findOrFail(id, { client }), entrant, undefined, client, external)
  )
}

/** Returns the player's address. The ticket is in its fragment, which reaches no server's log. */
export async function issueTicket(
  study: Study,
  entrant: Entrant
): Promise<{ ticket: string; url: string }> {
  const revision = await revisionToRun(study, entrant.mode, await seatOf(entrant))
  await admit(study, revision, entrant)
  const ticket = newSecret()
  await Ticket.query().where('created_at', '<', fromNow(-TICKET_MS)).delete()
  await Ticket.create({ hash: sha256(ticket), studyId: study.id, entrant })
  return {
    ticket,
    url: `${playerUrl(study.uuid, kindOf(entrant.mode), revision.hash)}#ticket=${ticket}`,
  }
}

export function startWithTicket(secret: string, origin: Origin): Promise<Started> {
  return db.transaction(async (client) => {
    const ticket = await Ticket.query({ client })
      .where('hash', sha256(secret))
      .where('created_at', '>=', fromNow(-TICKET_MS))
      .forUpdate()
      .first()
    if (!ticket)
      throw unauthenticated(
        "This link has expired or has been used. Start again from the study's page."
      )
    await ticket.delete()
    return start(await Study.findOrFail(ticket.studyId, { client }), ticket.entrant, origin, client)
  })
}

export function startAsGuest(
  uuid: string,
  guest: Pick<Entrant, 'language' | 'parameters'>,
  origin: Origin
): Promise<Started> {
  return db.transaction(async (client) => {
    const study = found(await Study.findBy(byUuid(uuid), { client }))
    checkOrigin(study, 'live', origin)
    const live =
      study.liveRevisionId &&
      (await Revision.query({ client }).select('details').where('id', study.liveRevisionId).first())
    const key = live ? participantKey(live.details, guest.parameters) : null
    const earlier = key && (await resume(study.id, key, client))
    return earlier
      ? { ...earlier, resumed: true }
      : start(study, { ...guest, mode: 'live' }, origin, client)
  })
}

async function start(
  study: Study,
  entrant: Entrant,
  origin: Origin,
  client: TransactionClientContract,
  external = false
): Promise<Started> {
  const { mode, userId = null, profileId = null, imaginedBirthday = null } = entrant
  checkOrigin(study, mode, origin)
  const seat = await seatOf(entrant, client)
  if (seat?.sessionId) {
    const own = await Session.query({ client })
      .where('id', seat.sessionId)
      .forUpdate()
      .firstOrFail()
    return { ...(await handOver(own, userId, client)), resumed: true }
  }
  const revision = await revisionToRun(study, mode, seat)
  if (mode === 'live' && !userId && revision.details.access !== 'guest') {
    throw forbidden("This study needs an account. Start it from the study's page.")
  }

  if (revision.details.external_url && !external)
    throw conflict("This study runs on another site. Start it from the study's page.")
  const demographic = profileId ? await latestDemographic(userId!, client) : null
  const { eligibility } = await admit(study, revision, entrant)
  const key = external ? null : participantKey(revision.details, entrant.parameters)
  if (seat && key && (await Session.findBy({ studyId: study.id, participantKey: key }, { client })))
    throw tookPart()
  const token = newSecret()
  const session = await Session.create(
    {
      studyId: study.id,
      revisionId: revision.id,
      ...{ mode, userId, profileId, imaginedBirthday },
      seed: entrant.seed ?? randomInt(2 ** 31),
      tokenHash: sha256(token),
      kind: external ? 'external' : isJsPsych(revision.files) ? 'jspsych' : 'frames',
      language: entrant.language ?? ENGLISH,
      demographicId: demographic?.id ?? null,
      guest: mode === 'live' && !userId,
      parameters: entrant.parameters ?? {},
      participantKey: key,
      updatedAt: new Date().toISOString(),
      eligibility,
      ...{ acknowledged: 0, exitSeq: 0, ruling: 'pending' },
      ...{ consented: false, completed: false, hasVideo: false, withdrawn: false },
    },
    { client }
  )
  if (seat) await occupy(seat, session, revision, client)
  if (external) await watchLimit(client, study.id)
  return { session, token }
}

function checkOrigin(study: Study, mode: Mode, origin: Origin): void {
  if (origin && (origin.uuid !== study.uuid || origin.kind !== kindOf(mode))) throw notFound()
}

/** Judges the entrant, and refuses an ineligible child if the study says so. Nothing is known of a guest. */
async function admit(
  study: Study,
  { details }: Revision,
  { profileId, imaginedBirthday, language }: Entrant
): Promise<Verdict> {
  const rules = { ...details, ...study.unreviewed }
  if (!profileId) return imaginedBirthday ? judgeAge(rules, imaginedBirthday, siteDay()) : ELIGIBLE
  const profile = await Profile.findOrFail(profileId, { client: study.$trx })
  const verdict = judge(rules, await candidateOf(profile, study.$trx), siteDay(), speaker(language))
  if (verdict.reasons.length && study.blockIneligible) {
    const barred = speaker(language).t('{name} cannot take part.', { name: profile.givenName })
    throw forbidden([...verdict.reasons, barred].join(' '), 'child')
  }
  return verdict
}

export async function isOpen(study: Study): Promise<boolean> {
  return study.state === 'active' && !(await isFull(study))
}

/**
 * Participants only ever get a revision that was deployed, and start only while the study is active.
 * Those who play together have to run the same one, so a cohort keeps to its first.
 */
async function revisionToRun(study: Study, mode: Mode, seat?: Seat | null): Promise<Revision> {
  if (mode === 'live' && !seat?.session && !(await isOpen(study)))
    throw conflict(phrase('This study is not open at the moment.'))
  const id =
    seat?.session?.revisionId ??
    seat?.cohort.revisionId ??
    (mode === 'live' ? study.liveRevisionId : study.previewRevisionId)
  if (!id) throw conflict('The study has no preview yet. Build one first.')
  return Revision.query({ client: study.$trx })
    .select('id', 'hash', 'details', 'files')
    .where({ id })
    .firstOrFail()
}
