import { Readable } from 'node:stream'
import type { HttpContext } from '@adonisjs/core/http'
import { recordingsFor } from '#app/consent/visibility'
import { found, notFound } from '#app/exceptions/refusal'
import { EXPORTS, downloadName } from '#app/exports/index'
import { Selection } from '#app/exports/selection'
import { liveExports } from '#app/live/exports/files'
import { partsOf } from '#app/sessions/recordings'
import { queryText } from '#app/site/lists'
import { blobKey } from '#app/storage/blobs'
import { attachment, sendParts } from '#app/storage/send_ranges'
import { studyStore, videoStore } from '#app/storage/store'
import { previousState } from '#app/studies/history'
import { DIAGRAM_FORMATS, drawWorkflow } from '#app/workflow/diagram'
import type Recording from '#models/recording'
import type Session from '#models/session'
import { queryChoice } from '#validators/session'

const TYPES: Record<string, string> = {
  csv: 'text/csv; charset=utf-8',
  json: 'application/json; charset=utf-8',
  jsonl: 'application/jsonl; charset=utf-8',
  zip: 'application/zip',
  svg: 'image/svg+xml',
  png: 'image/png',
  dot: 'text/vnd.graphviz',
}

/** Lookit's demographics take their choice of columns under another name. */
export function selectionOf({ request, study, mode }: HttpContext): Selection {
  const given = ['data_options', 'demo_options'].filter((name) => name in request.qs())
  const options = given.length
    ? given.flatMap((name) => queryText(request, name).split(',')).filter(Boolean)
    : undefined
  return new Selection(
    study,
    mode,
    options,
    queryText(request, 'session') || undefined,
    Boolean(queryText(request, 'full_uuids'))
  )
}

/** Sends the one of these recordings that the route names. */
export async function sendRecording(
  ctx: HttpContext,
  session: Session,
  allowed: Recording[]
): Promise<void> {
  const { params, request, response } = ctx
  const recording = found(allowed.find(({ uuid }) => uuid === params.recording))
  response.header('content-type', recording.type)
  if ('download' in request.qs())
    response.header('content-disposition', attachment(recording.fileName))
  sendParts(ctx, videoStore, await partsOf(session, recording))
}

/** Files that the pages and the API both hand out. */
export default class DownloadsController {
  async exports({ study, mode }: HttpContext): Promise<{ data: string[]; next: null }> {
    return { data: [...EXPORTS.keys(), ...(await liveExports(study, mode))], next: null }
  }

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
    await sendRecording(
      ctx,
      ctx.studySession,
      await recordingsFor(ctx.user, ctx.study, ctx.studySession)
    )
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
