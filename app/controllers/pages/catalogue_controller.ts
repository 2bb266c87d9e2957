import type { HttpContext } from '@adonisjs/core/http'
import { profilesOf } from '#app/accounts/profiles'
import { candidateOf, judge } from '#app/eligibility/judge'
import { found, invalid, notFound } from '#app/exceptions/refusal'
import { countGuest, enter } from '#app/sessions/start'
import { siteDay } from '#app/site/clock'
import { languageIn, phrase } from '#app/site/language'
import { byUuid, pageOf, queryText } from '#app/site/lists'
import { readBlob } from '#app/storage/blobs'
import { AGE_GROUPS, listedStudies, listingLabs } from '#app/studies/listing'
import { letFormsLeave } from '#controllers/pages/forms'
import Lab from '#models/lab'
import Revision from '#models/revision'
import Study from '#models/study'
import { daysBetween } from '#protocol/ages'
import { entryValidator } from '#validators/session'

/** What families see of studies. It is always the deployed revision. */
export default class CatalogueController {
  /** As in Lookit, the path can name an age group or a lab. */
  async index({ params, request, view, visitor }: HttpContext): Promise<string> {
    const group = [params.listing, queryText(request, 'age')].find((name) => AGE_GROUPS.has(name))
    const slug =
      params.listing && params.listing !== group ? params.listing : queryText(request, 'lab')
    const host = slug
      ? found(
          await Lab.findBy({
            slug: String(slug)
              .toLowerCase()
              .replace(/[^\w-]/g, '?'),
            approved: true,
          })
        )
      : null
    const children = visitor ? await profilesOf(visitor) : []
    const chosen = children.find(({ uuid }) => uuid === queryText(request, 'child'))
    const age = chosen && daysBetween(chosen.birthday, siteDay())
    const ages = age === undefined ? AGE_GROUPS.get(group)?.days : [age, age]
    const page = await pageOf(listedStudies(queryText(request, 'q'), ages, host), request, 24)
    if (chosen) {
      // The query has judged the age, which is what leaves most studies out.
      const candidate = await candidateOf(chosen)
      page.data = page.data.filter(
        (study) => !judge(study.liveDetails, candidate, siteDay()).reasons.length
      )
    }
    return view.render('catalogue/index', {
      children,
      chosen,
      page,
      host,
      group,
      groups: [...AGE_GROUPS],
      labs: await listingLabs(),
    })
  }

  async show({ params, request, response, view, visitor, speaker }: HttpContext): Promise<string> {
    const study = await deployed(params.study)
    if (study.state !== 'active') {
      response.status(404)
      return view.render('error', {
        title: phrase('This study is not open'),
        reasons: [{ message: phrase('It is not taking new participants at the moment.') }],
      })
    }
    const children = []
    for (const child of visitor ? await profilesOf(visitor) : [])
      children.push({
        child,
        ...judge(study.liveDetails, await candidateOf(child), siteDay(), speaker),
      })
    if (study.live!.details.external_url) letFormsLeave(response)
    return view.render('catalogue/show', {
      study,
      children,
      entry: String(entryQuery(request.url(true))),
    })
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

  async start({
    params,
    request,
    response,
    session,
    user,
    speaker: { language },
  }: HttpContext): Promise<void> {
    const study = await deployed(params.study)
    const id = params.child ?? request.input('child')
    if (!id) throw invalid(phrase('Choose who is taking part.'), 'child')
    const child = found(await profilesOf(user).where(byUuid(id)).first())
    // A personal link has left its seat here, on the way to signing in.
    const seat = session.pull(`seat_${study.id}`)
    response.redirect(
      await enter(study, { mode: 'live', userId: user.id, profileId: child.id, language, ...seat })
    )
  }

  /** Only for an external study. Any other's player starts a guest's session itself. */
  async visitAsGuest({
    params,
    request,
    response,
    speaker: { language },
  }: HttpContext): Promise<void> {
    const study = await deployed(params.study)
    if (!study.live!.details.external_url) throw notFound()
    const { parameters } = await entryValidator.validate({
      parameters: Object.fromEntries(entryQuery(request.url(true))),
    })
    await countGuest(request.ip())
    response.redirect(await enter(study, { mode: 'live', language, parameters }))
  }

  /** Lookit's links can start with a language. */
  inLanguage({ params, request, response }: HttpContext): void {
    const url = new URL(request.url(true), 'https://site')
    url.searchParams.set('lang', languageIn(params.language)!)
    const path = url.pathname.replace(/^\/[^/]+\/*/, '/')
    response
      .redirect()
      .status(307)
      .toPath(`${path === '/' ? '/studies/' : path}${url.search}`)
  }
}

function deployed(id: string): Promise<Study> {
  return Study.whole().where(byUuid(id)).whereNotNull('live_revision_id').first().then(found)
}

/** What a recruitment site put in the link, without what the portal did. */
function entryQuery(address: string): URLSearchParams {
  const { searchParams } = new URL(address, 'https://site')
  for (const name of ['child', 'lang']) searchParams.delete(name)
  return searchParams
}
