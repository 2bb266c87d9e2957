import type { HttpContext } from '@adonisjs/core/http'
import { found, notFound } from '#app/exceptions/refusal'
import { SHARED_ORIGIN, playerUrl, portalUrl, readHost, studyFolder } from '#app/site/addresses'
import { byUuid } from '#app/site/lists'
import { Recent } from '#app/site/recent'
import type { Manifest } from '#app/storage/blobs'
import { headersOf } from '#app/storage/file_headers'
import { sendFile } from '#app/storage/send_compressed'
import Publication from '#models/publication'
import Study from '#models/study'

const manifests = new Recent<Manifest>(100)

/** Serves what builds have published, each study on its own origin. */
export default class PublishedController {
  /** A preview has no such address: a draft is only for those who were given its revision. */
  async current({ params, response }: HttpContext): Promise<void> {
    const { uuid, live, state } = found(await Study.whole().where(byUuid(params.study)).first())
    if (!live) throw notFound()
    const open = state === 'active' && live.details.access === 'guest' && !live.details.external_url
    response.redirect(
      open ? playerUrl(uuid, 'deploy', live.hash) : portalUrl(`/studies/${uuid}/`),
      true
    )
  }

  async show(ctx: HttpContext): Promise<void> {
    const { params, request, response } = ctx
    const kind = request.url().startsWith('/preview_') ? 'preview' : 'deploy'
    const { uuid } = byUuid(params.study)
    const hash = String(params.revision).replace(/[^\da-f]/g, '?')
    const folder = `${studyFolder(uuid, kind)}/${hash}`
    const { id } = found(await Publication.query().select('id').where({ folder }).first())

    const steps: string[] = params['*'] ?? []
    const host = readHost(request.header('host'))
    if (host.name === 'study' && (host.uuid !== uuid || host.kind !== kind)) throw notFound()
    const onItsOrigin = SHARED_ORIGIN ? host.name === 'play' : host.name === 'study'
    if (!onItsOrigin || (!steps.length && !request.url().endsWith('/'))) {
      return response.redirect(
        playerUrl(uuid, kind, hash) + steps.map(encodeURIComponent).join('/'),
        true
      )
    }

    const files = await manifests.get(`${id}/${folder}`, () =>
      Publication.findOrFail(id).then((row) => row.files)
    )
    const path = steps.join('/').normalize('NFC') || 'index.html'
    if (!Object.hasOwn(files, path)) throw notFound()

    const tag = `W/"${files[path].sha256}"`
    const { contentType, cacheControl } = headersOf(path)
    response.header('etag', tag).header('content-type', contentType)
    response.header('cache-control', cacheControl)
    response.header('content-security-policy', "frame-ancestors 'self'")
    if (request.header('if-none-match') === tag) return response.notModified()
    await sendFile(ctx, { key: `${folder}/${path}`, ...files[path] }, contentType)
  }
}
