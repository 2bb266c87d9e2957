import type { HttpContext } from '@adonisjs/core/http'
import { requestArchive } from '#app/archives/deliver'
import { LINK_MINUTES, archiveOfLink } from '#app/archives/links'
import { queryText } from '#app/site/lists'
import { attachment, sendParts } from '#app/storage/send_ranges'
import { studyStore } from '#app/storage/store'
import { done, studyPath } from '#controllers/pages/forms'
import { archiveValidator } from '#validators/study'

export default class ArchivesController {
  async store(ctx: HttpContext): Promise<void> {
    const { request, response, study, user } = ctx
    const { kind, mode = 'live' } = await request.validateUsing(archiveValidator)
    await requestArchive(study, mode, kind, user)
    if (!ctx.session) return response.accepted({ kind, mode, mail_to: user.email })
    const from = request.input('from') === 'consent' ? 'consent_videos' : 'all'
    done(
      ctx,
      studyPath(study, `responses/${from}/?mode=${mode}`),
      `The videos are being zipped. You will get a link at ${user.email}, which lasts ${LINK_MINUTES} minutes.`
    )
  }

  async show(ctx: HttpContext): Promise<void> {
    const { params, request, response } = ctx
    const { name, key, size } = await archiveOfLink(params.name, queryText(request, 'signature'))
    response
      .header('content-type', 'application/zip')
      .header('content-disposition', attachment(name))
    sendParts(ctx, studyStore, [{ key, size: size! }])
  }
}
