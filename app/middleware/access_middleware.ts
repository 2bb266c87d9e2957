import type { HttpContext } from '@adonisjs/core/http'
import type { NextFn } from '@adonisjs/core/types/http'
import { needsSetUp } from '#app/accounts/second_step'
import { logAccess } from '#app/consent/accesses'
import { isVisible } from '#app/consent/visibility'
import { byName, cohortPermission } from '#app/live/cohorts'
import { viewerOf } from '#app/lookit_api/credentials'
import type { Viewer } from '#app/lookit_api/viewers'
import { Detour, forbidden, found, notFound, unauthenticated } from '#app/exceptions/refusal'
import { type DataAction, dataPermission } from '#app/permissions/data_modes'
import { type Permissions, permissionsOf } from '#app/permissions/permits'
import type { Permission } from '#app/permissions/roles'
import { mayWrite } from '#app/permissions/scopes'
import { sessionOfToken, tokenOf } from '#app/sessions/bearer'
import { type Saver, saverOf } from '#app/sessions/savers'
import { byId, byUuid } from '#app/site/lists'
import Build from '#models/build'
import Cohort from '#models/cohort'
import Lab from '#models/lab'
import Room from '#models/room'
import Session, { MODES, type Mode } from '#models/session'
import Study from '#models/study'
import type User from '#models/user'
import { authorize } from '#policies/permission_policy'
import { queryChoice } from '#validators/session'

/** Who may use a route. A rule about an object also loads it, from the route's parameters. */
export type Rule =
  | 'anyone'
  | 'signed_in'
  | 'researcher'
  /** Whoever holds the session's token. */
  | 'player'
  /** The same, for saves. It loads the session only if its token has been replaced. */
  | 'saver'
  /** An account or one session, as Lookit's API knows them. Its queries hold only what they may see. */
  | 'lookit_client'
  | { site: Permission }
  | { lab: Permission | 'any_researcher' }
  /** `preview` also admits every researcher if the study shares its preview. */
  | { study: Permission | 'preview' }
  | { build: Permission }
  | { room: Permission }
  /** To `read` a cohort is to see its data and its personal links. To `run` it is to step in. */
  | { cohort: 'read' | 'run' }
  /** A study's sessions, in the mode that `?mode=` names. */
  | { data: DataAction }
  /** One session. Who may `watch` which recording is for `recordingsFor` to say. */
  | { session: DataAction | 'watch' | 'comment' }

declare module '@adonisjs/core/http' {
  export interface HttpContext {
    /** Who is signed in, or whose token was sent. */
    visitor?: User
    /** Each of these is set by the rules that need it. */
    user: User
    lab: Lab
    study: Study
    build: Build
    room: Room
    cohort: Cohort
    mode: Mode
    studySession: Session
    saver?: Saver
    /** The player's token is one from before the session went on in another browser. */
    superseded?: boolean
    viewer: Viewer
    /** The user's permissions on the object that the rule loaded. */
    held: Permissions
  }
}

export default class AccessMiddleware {
  async handle(ctx: HttpContext, next: NextFn, rule: Rule): Promise<void> {
    if (rule === 'saver') {
      ctx.saver = await saverOf(byUuid(ctx.params.session).uuid, tokenOf(ctx.request.request))
      if (!ctx.saver) ctx.studySession = await sessionOfToken(ctx)
    } else if (rule === 'player') ctx.studySession = await sessionOfToken(ctx)
    else if (rule === 'lookit_client') ctx.viewer = await viewerOf(ctx)
    else if (rule !== 'anyone') await admit(ctx, rule)
    await next()
  }
}

async function admit(
  ctx: HttpContext,
  rule: Exclude<Rule, 'anyone' | 'player' | 'saver' | 'lookit_client'>
): Promise<void> {
  const { params, visitor: user } = ctx
  if (!user) throw unauthenticated('Sign in, or send a valid token as "Authorization: Bearer …".')
  ctx.user = user
  if (rule === 'signed_in') return
  if (!user.isResearcher) throw forbidden('This part of the site is for researchers.')

  if (ctx.session && needsSetUp(user))
    throw new Detour('/2fa-setup/', 'Set up two-step sign-in first.')
  if (!reads(ctx) && !mayWrite(user)) throw forbidden('This token can only read.')
  if (rule === 'researcher' || 'site' in rule) {
    if (rule !== 'researcher') await authorize(user, rule.site)
    ctx.held = await permissionsOf(user)
  } else if ('lab' in rule) {
    ctx.lab = found(await Lab.findBy(byId(params.lab)))
    if (rule.lab !== 'any_researcher') await authorize(user, rule.lab, ctx.lab)
    ctx.held = await permissionsOf(user, ctx.lab)
  } else {
    await admitToStudy(ctx, rule)
    ctx.held = await permissionsOf(user, ctx.study)
  }
  if (ctx.request.method() === 'GET' && showsPeople(rule, ctx))
    await logAccess(user, ctx.request.url(true), ctx.study?.id ?? null, ctx.studySession?.uuid)
  if (ctx.session)
    ctx.view.share({ held: ctx.held, study: ctx.study, lab: ctx.lab, mode: ctx.mode })
}

/** Two routes take a body and still change nothing. */
function reads({ request, route }: HttpContext): boolean {
  return (
    ['GET', 'HEAD'].includes(request.method()) || /\/(archives|eligibility)$/.test(route!.pattern)
  )
}

function showsPeople(rule: Rule, { mode, held }: HttpContext): boolean {
  if (typeof rule === 'string') return false
  if ('site' in rule)
    return (
      rule.site === 'read_outbox' ||
      (rule.site === 'manage_users' && held.has('read_all_user_data'))
    )
  return 'study' in rule
    ? rule.study === 'contact_participants'
    : mode !== undefined && mode !== 'simulated'
}

async function admitToStudy(
  ctx: HttpContext,
  rule: Exclude<Rule, string | { site: unknown } | { lab: unknown }>
): Promise<void> {
  const { params, user } = ctx
  const load = async (where: object): Promise<Study> =>
    (ctx.study = found(await Study.whole().where(where).first()))

  if ('study' in rule) {
    const study = await load(byId(params.study))
    if (rule.study !== 'preview') await authorize(user, rule.study, study)
    else if (!study.sharedPreview) await authorize(user, 'read_study', study)
  } else if ('build' in rule) {
    ctx.build = found(await Build.query().where(byUuid(params.build)).preload('revision').first())
    await authorize(user, rule.build, await load({ id: ctx.build.studyId }))
  } else if ('room' in rule) {
    ctx.room = found(await Room.query().where(byName(params.room)).preload('cohort').first())
    await authorize(user, rule.room, await load({ id: ctx.room.studyId }))
  } else if ('cohort' in rule) {
    ctx.cohort = found(await Cohort.findBy(byName(params.cohort ?? params.sname)))
    ctx.mode = ctx.cohort.mode
    const study = await load({ id: ctx.cohort.studyId })
    await authorize(user, cohortPermission(rule.cohort, ctx.mode), study)
  } else if ('data' in rule) {
    ctx.mode = queryChoice(ctx.request, 'mode', MODES)
    await authorize(user, dataPermission(rule.data, ctx.mode), await load(byId(params.study)))
  } else {
    const session = (ctx.studySession = found(
      await Session.whole().where(byUuid(params.session)).first()
    ))
    const study = await load({ id: session.studyId })
    ctx.mode = session.mode
    await authorize(
      user,
      rule.session === 'watch'
        ? 'read_study'
        : rule.session === 'comment'
          ? 'give_feedback'
          : dataPermission(rule.session, session.mode),
      study
    )
    if (rule.session === 'read' && !(await isVisible(study, session))) throw notFound()
  }
}
