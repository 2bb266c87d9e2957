import type { HttpContext } from '@adonisjs/core/http'
import { found, notFound } from '#app/exceptions/refusal'
import { smallPicture } from '#app/review/pictures'
import { type Blob, blobKey } from '#app/storage/blobs'
import { attachment, sendParts } from '#app/storage/send_ranges'
import { studyStore } from '#app/storage/store'
import { checkRevision } from '#app/studies/protocol'
import { findRevision } from '#app/studies/review'
import { updateStudy } from '#app/studies/save'
import { studyShape } from '#controllers/api/shapes'
import type Study from '#models/study'
import { fileChanges, objectField } from '#validators/authoring'
import { studyInput } from '#validators/study'

/** A study's files one by one, for the editor and for `push` and `pull`. */
export default class FilesController {
  index({ study }: HttpContext): Promise<object> {
    return withFiles(study)
  }

  async update({ request, study, user }: HttpContext): Promise<object> {
    const fields = {
      ...objectField(request, 'details'),
      base_revision: request.body().base_revision,
    }
    const edits = { before: study.revision.files, changes: fileChanges(request) }
    return withFiles(await updateStudy(study, { ...studyInput(request, fields), edits }, user))
  }

  /** Always as a download: a researcher's HTML must never render on the portal's origin. */
  async show(ctx: HttpContext): Promise<void> {
    const { sha256, size } = await blobOf(ctx)
    ctx.response.header('content-type', 'application/octet-stream')
    ctx.response.header('content-disposition', attachment(ctx.params['*'].at(-1)))
    sendParts(ctx, studyStore, [{ key: blobKey(sha256), size }])
  }

  async picture(ctx: HttpContext): Promise<void> {
    const picture = found(await smallPicture(await blobOf(ctx)))
    ctx.response.header('content-type', 'image/webp').send(picture)
  }
}

async function blobOf({ study, params }: HttpContext): Promise<Blob> {
  const { files } = await findRevision(study, params.revision)
  const path = params['*'].join('/').normalize('NFC')
  if (!Object.hasOwn(files, path)) throw notFound()
  return files[path]
}

export async function withFiles(study: Study): Promise<object> {
  const { revision } = study
  return { ...studyShape(study), files: revision.files, ...(await checkRevision(revision)) }
}
