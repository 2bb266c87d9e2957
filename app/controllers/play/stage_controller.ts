import type { HttpContext } from '@adonisjs/core/http'
import { scriptFor } from '#app/dry_runs/scenes'
import { revisionIdOf, stageFiles } from '#app/dry_runs/stage'
import { found, notFound } from '#app/exceptions/refusal'
import { SHARED_ORIGIN, readHost } from '#app/site/addresses'
import { blobKey, readBlob } from '#app/storage/blobs'
import { headersOf } from '#app/storage/file_headers'
import { sendFile } from '#app/storage/send_compressed'
import Revision from '#models/revision'
import type { Script } from '#protocol/dry_run'

/** Runs before the player, and answers it in the portal's place. */
const STAND_IN = '<script src="/static/stand_in.js"></script>'

/** Serves a dry run, on the origin of its study's preview and no other. */
export default class StageController {
  async show(ctx: HttpContext): Promise<void> {
    const { params, response } = ctx
    const files = await stageFiles(await revisionOf(ctx))
    const path = (params['*'] ?? []).join('/').normalize('NFC') || 'index.html'
    if (!Object.hasOwn(files, path)) throw notFound()

    const file = files[path]
    const { contentType, cacheControl } = headersOf(path)
    response.header('content-type', contentType).header('cache-control', cacheControl)
    if (path !== 'index.html')
      return sendFile(ctx, { key: blobKey(file.sha256), ...file }, contentType)
    response.send(String(await readBlob(file.sha256)).replace('<script', `${STAND_IN}<script`))
  }

  async script(ctx: HttpContext): Promise<Script> {
    const ticket = /^Bearer\s+(\S+)$/i.exec(ctx.request.header('authorization') ?? '')?.[1]
    return scriptFor(await revisionOf(ctx), ticket ?? '')
  }
}

async function revisionOf({ request, params }: HttpContext): Promise<Revision> {
  const host = readHost(request.header('host'))
  const onItsOrigin = SHARED_ORIGIN
    ? host.name === 'play'
    : host.name === 'study' && host.kind === 'preview' && host.uuid === params.study
  return Revision.findOrFail(found(onItsOrigin ? revisionIdOf(params.study, params.key) : null))
}
