import { randomInt } from 'node:crypto'
import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { ELIGIBLE, type Verdict, candidateOf, judge, judgeAge } from '#app/eligibility/judge'
import { isFull } from '#app/eligibility/limit'
import { conflict, forbidden, found, notFound, unauthenticated } from '#app/exceptions/refusal'
import { playerUrl } from '#app/site/addresses'
import { fromNow, siteDay } from '#app/site/clock'
import { byUuid } from '#app/site/lists'
import { newSecret, sha256 } from '#app/site/secrets'
import type { BuildKind } from '#models/build'
import Profile from '#models/profile'
import Revision from '#models/revision'
import Session, { type Mode } from '#models/session'
import Study from '#models/study'
import Ticket from '#models/ticket'

const TICKET_MS = 10 * 60_000

/** Who is about to take part, and in what way. */
export interface Entrant {
  mode: Mode
  userId?: number
  profileId?: number
  imaginedBirthday?: string
  seed?: number
}

export interface Started {
  session: Session
  token: string
}

/** Which study's origin a request came from, if it came from one. */
export type Origin = { uuid: string; kind: BuildKind } | undefined

export function kindOf(mode: Mode): BuildKind {
  return mode === 'live' ? 'deploy' : 'preview'
}

/** Returns the player's address. The ticket is in its fragment, which reaches no server's log. */
export async function issueTicket(
  study: Study,
  entrant: Entrant
): Promise<{ ticket: string; url: string }> {
  const revision = await revisionToRun(study, entrant.mode)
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

export function startAsGuest(uuid: string, origin: Origin): Promise<Started> {
  return db.transaction(async (client) => {
    const study = found(await Study.findBy(byUuid(uuid), { client }))
    return start(study, { mode: 'live' }, origin, client)
  })
}

async function start(
  study: Study,
  entrant: Entrant,
  origin: Origin,
  client: TransactionClientContract
): Promise<Started> {
  const { mode, userId = null, profileId = null, imaginedBirthday = null } = entrant
  if (origin && (origin.uuid !== study.uuid || origin.kind !== kindOf(mode))) throw notFound()
  const revision = await revisionToRun(study, mode)
  if (mode === 'live' && !userId && revision.details.access !== 'guest') {
    throw forbidden("This study needs an account. Start it from the study's page.")
  }

  const { eligibility } = await admit(study, revision, entrant)
  const token = newSecret()
  const session = await Session.create(
    {
      studyId: study.id,
      revisionId: revision.id,
      ...{ mode, userId, profileId, imaginedBirthday },
      seed: entrant.seed ?? randomInt(2 ** 31),
      tokenHash: sha256(token),
      eligibility,
      ...{ acknowledged: 0, exitSeq: 0, ruling: 'pending' },
      ...{ consented: false, completed: false, hasVideo: false, withdrawn: false },
    },
    { client }
  )
  return { session, token }
}

/** Judges the entrant, and refuses an ineligible child if the study says so. Nothing is known of a guest. */
async function admit(
  study: Study,
  { details }: Revision,
  { profileId, imaginedBirthday }: Entrant
): Promise<Verdict> {
  const rules = { ...details, ...study.unreviewed }
  if (!profileId) return imaginedBirthday ? judgeAge(rules, imaginedBirthday, siteDay()) : ELIGIBLE
  const profile = await Profile.findOrFail(profileId, { client: study.$trx })
  const verdict = judge(rules, await candidateOf(profile, study.$trx), siteDay())
  if (verdict.reasons.length && study.blockIneligible) {
    throw forbidden(
      `${profile.givenName} cannot take part: the child ${verdict.reasons.join(', and ')}.`,
      'child'
    )
  }
  return verdict
}

/** Participants only ever get the deployed revision, and only while the study is active. */
async function revisionToRun(study: Study, mode: Mode): Promise<Revision> {
  if (mode === 'live' && (study.state !== 'active' || (await isFull(study))))
    throw conflict('This study is not open at the moment.')
  const id = mode === 'live' ? study.liveRevisionId : study.previewRevisionId
  if (!id) throw conflict('The study has no preview yet. Build one first.')
  return Revision.query({ client: study.$trx })
    .select('id', 'hash', 'details')
    .where({ id })
    .firstOrFail()
}
