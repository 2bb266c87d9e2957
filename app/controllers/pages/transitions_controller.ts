import type { HttpContext } from '@adonisjs/core/http'
import { advertisedMinutes } from '#app/checks/duration'
import { CHECKS } from '#app/checks/report'
import { commentsOn, targetsOf } from '#app/review/comments'
import { diffBetween } from '#app/review/diff'
import { siteDay } from '#app/site/clock'
import { speaker } from '#app/site/language'
import { lastSubmission, reviewBase } from '#app/studies/review'
import { insiderObstacle } from '#app/workflow/approval'
import { stepsOf } from '#app/workflow/steps'
import { findTransition, transition } from '#app/workflow/transition'
import { letPreviewIn } from '#controllers/authoring/dry_runs_controller'
import { done, studyPath } from '#controllers/pages/forms'
import Check from '#models/check'
import { authorize } from '#policies/permission_policy'
import { daysBefore } from '#protocol/ages'
import { transitionValidator } from '#validators/study'

const REVIEWED = ['submitted', 'approved', 'rejected']

export default class TransitionsController {
  async review(ctx: HttpContext): Promise<string> {
    const { view, study, user, held } = ctx
    const { next } = stepsOf(study, user, held)
    return view.render('studies/review', { next, ...(await underReview(ctx)) })
  }

  async create(ctx: HttpContext): Promise<string> {
    const { params, view, study, user } = ctx
    const move = findTransition(params.subject, params.name)
    await authorize(user, move.permission, study)
    const reviewing = REVIEWED.includes(move.to)
    return view.render('studies/transition', {
      ...{ move, reviewing, subject: params.subject },
      ...(reviewing && (await underReview(ctx))),
    })
  }

  async store(ctx: HttpContext): Promise<void> {
    const { subject, name } = ctx.params
    const ticked = Object.keys(ctx.request.input('declarations') ?? {})
    const move = await transitionValidator.validate({
      ...ctx.request.body(),
      name,
      declarations: ticked,
    })
    await transition(ctx.study, subject, move, ctx.user)
    done(ctx, studyPath(ctx.study), `The ${subject} is now ${findTransition(subject, name).to}.`)
  }
}

async function underReview(ctx: HttpContext): Promise<Record<string, unknown>> {
  const { study, user } = ctx
  const base = await reviewBase(study)
  letPreviewIn(ctx)
  return {
    ...{ CHECKS, base },
    timed: Boolean(advertisedMinutes(study.details.duration)),
    describeDays: (days: number) => speaker().describeAge(daysBefore(siteDay(), days), siteDay()),
    diff: base && base.id !== study.revisionId && (await diffBetween(base, study.revision)),
    submission: await lastSubmission(study),
    checks: await Check.findBy({ revisionId: study.revisionId }),
    comments: await commentsOn(study),
    targets: await targetsOf(study.revision, base),
    insider: (await insiderObstacle(study, user))?.message,
  }
}
