import type { HttpContext } from '@adonisjs/core/http'
import vine from '@vinejs/vine'
import { contentOf } from '#app/assets/content'
import { standingOf } from '#app/assets/standing'
import { nextOffer } from '#app/chains/step'
import { found, invalid, notFound } from '#app/exceptions/refusal'
import { wentElsewhere } from '#app/sessions/resume'
import { byUuid } from '#app/site/lists'
import { sendInert } from '#app/storage/send_ranges'
import { readJson } from '#controllers/play/body'
import Asset from '#models/asset'
import type { Offer } from '#protocol/chains/offer'
import { StudyError } from '#protocol/problems'

const stepValidator = vine.create({ after: vine.number().withoutDecimals().min(0) })

export default class PlayChainsController {
  async next({ request, response, params, studySession, superseded }: HttpContext): Promise<Offer> {
    if (superseded) throw wentElsewhere()
    const { after } = await stepValidator.validate(await readJson(request))
    const gone = new AbortController()
    response.response.once('close', () => gone.abort())
    return nextOffer(studySession, params.task, after, gone.signal)
  }

  /** Its address is the permission. What a participant has made also needs their consent to stand. */
  async asset(ctx: HttpContext): Promise<void> {
    const [uuid, key] = String(ctx.params.asset).split('.')
    const asset = found(await Asset.findBy(byUuid(uuid)))
    const standing = await standingOf(asset)
    if (standing === 'never' || (standing === 'later' && key !== asset.source.ownKey))
      throw notFound()
    const content = await contentOf(asset, ctx.params['*'].join('/').normalize('NFC')).catch(
      (error) => {
        throw error instanceof StudyError ? invalid('The study could not make this file.') : error
      }
    )
    ctx.response.header(
      'cache-control',
      asset.sessionId ? 'no-store' : 'private, max-age=31536000, immutable'
    )
    sendInert(ctx, found(content))
  }
}
