import type { HttpContext } from '@adonisjs/core/http'
import { checkDate } from '#app/accounts/profiles'
import { type Verdict, judge } from '#app/eligibility/judge'
import { overrideTally, talliedSessions } from '#app/eligibility/limit'
import { nameableStudies } from '#app/eligibility/related_studies'
import { siteDay } from '#app/site/clock'
import { countOf } from '#app/site/lists'
import { updateStudy } from '#app/studies/save'
import { done, saved, studyPath } from '#controllers/pages/forms'
import Study from '#models/study'
import { ageRange, daysBefore } from '#protocol/ages'
import { candidateValidator, tallyValidator } from '#validators/eligibility'
import { ticked } from '#validators/fields'

const MOST_LISTED = 300

export default class EligibilityController {
  /** Judges a made-up child by the study's newest revision. */
  async judge({ request, study }: HttpContext): Promise<Verdict> {
    return verdictOn(study, request.body())
  }

  async show({ request, view, study, user }: HttpContext): Promise<string> {
    const { details } = study
    const { min, max } = ageRange(details)
    const named = Study.whole().whereIn('uuid', [
      ...details.must_have_participated,
      ...details.must_not_have_participated,
    ])
    const others = [
      ...(await named),
      ...(await nameableStudies(user).orderBy('id', 'desc').limit(MOST_LISTED)),
    ]
    const tried = request.qs().child
    return view.render('studies/eligibility', {
      births: {
        latest: daysBefore(siteDay(), min),
        earliest: max === Infinity ? null : daysBefore(siteDay(), max),
        min,
        max,
      },
      others: [
        ...new Map(
          others.map((other) => [
            other.uuid,
            other.id === study.id ? 'This study' : (other.live ?? other.revision).name,
          ])
        ),
      ],
      tally: await countOf(talliedSessions(study)),
      tried,
      verdict: tried?.birthday && (await verdictOn(study, { child: tried })),
    })
  }

  async update(ctx: HttpContext): Promise<void> {
    const body = ctx.request.body()
    // A browser sends nothing for boxes that are not ticked.
    const lists = ['must_have_participated', 'must_not_have_participated'].map((name) => [
      name,
      ticked(body[name] ?? []),
    ])
    const fields = {
      ...body,
      ...Object.fromEntries(lists),
      block_ineligible: Boolean(body.block_ineligible),
    }
    const study = await updateStudy(ctx.study, { fields }, ctx.user)
    done(ctx, studyPath(study, 'eligibility/'), saved(ctx.study, study))
  }

  async tally(ctx: HttpContext): Promise<object | void> {
    const { tallied } = await ctx.request.validateUsing(tallyValidator)
    await overrideTally(ctx.studySession, tallied, ctx.user)
    if (!ctx.session) return { id: ctx.studySession.uuid, tallied }
    done(ctx, `/exp/sessions/${ctx.studySession.uuid}/consent/`, 'Saved.')
  }
}

async function verdictOn(study: Study, input: unknown): Promise<Verdict> {
  const { child, on = siteDay() } = await candidateValidator.validate(input)
  const weeks = child.gestational_age_in_weeks
  const candidate = {
    ...{ gender: 'na', languages: [], conditions: [], studies: [], ...child },
    birthday: checkDate(child.birthday, 'child.birthday'),
    gestationalWeeks: weeks === undefined ? null : Math.min(Math.max(weeks, 23), 40),
  }
  return judge(study.details, candidate, checkDate(on, 'on'))
}
