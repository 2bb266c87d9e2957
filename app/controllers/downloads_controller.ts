import { Readable } from 'node:stream'
import type { HttpContext } from '@adonisjs/core/http'
import { recordingsFor } from '#app/consent/visibility'
import { found, notFound } from '#app/exceptions/refusal'
import { EXPORTS, downloadName } from '#app/exports/index'
import { Selection } from '#app/exports/selection'
import { partsOf } from '#app/sessions/recordings'
import { queryText } from '#app/site/lists'
import { blobKey } from '#app/storage/blobs'
import { attachment, sendParts } from '#app/storage/send_ranges'
import { studyStore, videoStore } from '#app/storage/store'
import { previousState } from '#app/studies/history'
import { DIAGRAM_FORMATS, drawWorkflow } from '#app/workflow/diagram'
import { queryChoice } from '#validators/session'

const TYPES: Record<string, string> = {
  csv: 'text/csv; charset=utf-8',
  json: 'application/json; charset=utf-8',
  jsonl: 'application/jsonl; charset=utf-8',
  svg: 'image/svg+xml',
  png: 'image/png',
  dot: 'text/vnd.graphviz',
}

export function selectionOf({ request, study, mode }: HttpContext): Selection {
  const options =
    'data_options' in request.qs()
      ? queryText(request, 'data_options').split(',').filter(Boolean)
      : undefined
  return new Selection(study, mode, options, queryText(request, 'session') || undefined)
}

/** Files that the pages and the API both hand out. */
export default class DownloadsController {
  async export(ctx: HttpContext): Promise<void> {
    const { params, response } = ctx
    const { write } = found(EXPORTS.get(params.name))
    const selection = selectionOf(ctx)
    if (selection.only) found(await selection.query().first())

    response.header('content-type', TYPES[params.name.split('.')[1]])
    response.header('content-disposition', attachment(downloadName(params.name, selection)))
    response.stream(Readable.from(write(selection), { objectMode: false }))
  }

  async recording(ctx: HttpContext): Promise<void> {
    const { user, study, studySession, params, request, response } = ctx
    const recordings = await recordingsFor(user, study, studySession)
    const recording = found(recordings.find(({ uuid }) => uuid === params.recording))
    response.header('content-type', recording.type)
    if ('download' in request.qs())
      response.header('content-disposition', attachment(recording.fileName))
    sendParts(ctx, videoStore, await partsOf(studySession, recording))
  }

  /** Always as a download: a researcher's HTML must never render on the portal's origin. */
  file(ctx: HttpContext): void {
    const path = ctx.params['*'].join('/')
    const { files } = ctx.study.revision
    if (!Object.hasOwn(files, path)) throw notFound()
    ctx.response.header('content-type', 'application/octet-stream')
    ctx.response.header('content-disposition', attachment(ctx.params['*'].at(-1)))
    sendParts(ctx, studyStore, [{ key: blobKey(files[path].sha256), size: files[path].size }])
  }

  async diagram({ request, response, study }: HttpContext): Promise<void> {
    const format = queryChoice(request, 'format', DIAGRAM_FORMATS)
    const around = 'around' in request.qs()
    const previous = await previousState(study)
    response
      .header('content-type', TYPES[format])
      .send(await drawWorkflow(format, { state: study.state, around, previous }))
  }
}
