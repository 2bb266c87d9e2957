import type { HttpContext } from '@adonisjs/core/http'
import { changesToReview, lastSubmission } from '#app/studies/review'
import { checkRevision } from '#app/studies/protocol'
import { findTransition, transition } from '#app/workflow/transition'
import { done, studyPath } from '#controllers/pages/forms'
import type Study from '#models/study'
import { authorize } from '#policies/permission_policy'
import { transitionValidator } from '#validators/study'

export default class TransitionsController {
  async review({ view, study }: HttpContext): Promise<string> {
    return view.render('studies/review', await underReview(study))
  }

  async create({ params, view, study, user }: HttpContext): Promise<string> {
    const move = findTransition(params.subject, params.name)
    await authorize(user, move.permission, study)
    return view.render('studies/transition', {
      move,
      subject: params.subject,
      ...(await underReview(study)),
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

async function underReview(study: Study): Promise<Record<string, unknown>> {
  return {
    changes: await changesToReview(study),
    submission: await lastSubmission(study),
    findings: await checkRevision(study.revision),
  }
}
