import type { HttpContext } from '@adonisjs/core/http'
import { profilesOf } from '#app/accounts/profiles'
import { candidateOf, judge } from '#app/eligibility/judge'
import { found, invalid, notFound } from '#app/exceptions/refusal'
import { issueTicket } from '#app/sessions/start'
import { siteDay } from '#app/site/clock'
import { byUuid, pageOf, queryText } from '#app/site/lists'
import { readBlob } from '#app/storage/blobs'
import { listedStudies } from '#app/studies/queries'
import Revision from '#models/revision'
import Study from '#models/study'
import { daysBetween } from '#protocol/ages'

/** What families see of studies. It is always the deployed revision. */
export default class CatalogueController {
  async index({ request, view, visitor }: HttpContext): Promise<string> {
    const children = visitor ? await profilesOf(visitor) : []
    const chosen = children.find(({ uuid }) => uuid === queryText(request, 'child'))
    const studies = listedStudies(
      queryText(request, 'q'),
      chosen && daysBetween(chosen.birthday, siteDay())
    )
    const page = await pageOf(studies, request, 24)
    if (chosen) {
      // The query has judged the age, which is what leaves most studies out.
      const candidate = await candidateOf(chosen)
      page.data = page.data.filter(
        (study) =>
          !judge({ ...study.live!.details, ...study.unreviewed }, candidate, siteDay()).reasons
            .length
      )
    }
    return view.render('catalogue/index', { children, chosen, page })
  }

  async show({ params, response, view, visitor }: HttpContext): Promise<string> {
    const study = await deployed(params.study)
    if (study.state !== 'active') {
      response.status(404)
      return view.render('error', {
        title: 'This study is not open',
        reasons: [{ message: 'It is not taking new participants at the moment.' }],
      })
    }
    const rules = { ...study.live!.details, ...study.unreviewed }
    const children = []
    for (const child of visitor ? await profilesOf(visitor) : [])
      children.push({ child, ...judge(rules, await candidateOf(child), siteDay()) })
    return view.render('catalogue/show', { study, children })
  }

  /** The address holds the picture's hash, so only someone who was shown it can ask. */
  async image({ params, response }: HttpContext): Promise<void> {
    const study = found(await Study.findBy(byUuid(params.study)))
    if (!/^[\da-f]{64}$/.test(params.image)) throw notFound()
    found(
      await Revision.query().select('id').where({ study_id: study.id, image: params.image }).first()
    )
    response
      .header('cache-control', 'private, max-age=31536000, immutable')
      .type('webp')
      .send(await readBlob(params.image))
  }

  async start({ params, request, response, user }: HttpContext): Promise<void> {
    const study = await deployed(params.study)
    const id = params.child ?? request.input('child')
    if (!id) throw invalid('Choose who is taking part.', 'child')
    const child = found(await profilesOf(user).where(byUuid(id)).first())
    const { url } = await issueTicket(study, { mode: 'live', userId: user.id, profileId: child.id })
    response.redirect(url)
  }
}

function deployed(id: string): Promise<Study> {
  return Study.whole().where(byUuid(id)).whereNotNull('live_revision_id').first().then(found)
}
