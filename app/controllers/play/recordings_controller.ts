import type { HttpContext } from '@adonisjs/core/http'
import { found } from '#app/exceptions/refusal'
import { finishRecording, openRecording, storeChunk } from '#app/sessions/recordings'
import { readBytes, readJson } from '#controllers/play/body'
import Recording from '#models/recording'
import { finishValidator, recordingValidator } from '#validators/session'

export default class PlayRecordingsController {
  async open({ request, params, studySession }: HttpContext): Promise<object> {
    const header = await recordingValidator.validate(await readJson(request))
    const { name } = await openRecording(studySession, params.key, header)
    return { name }
  }

  async chunk(ctx: HttpContext): Promise<object> {
    const number = Number(ctx.params.number)
    await storeChunk(ctx.studySession, await recordingOf(ctx), number, await readBytes(ctx.request))
    return { stored: number }
  }

  async finish(ctx: HttpContext): Promise<object> {
    const { chunks } = await finishValidator.validate(await readJson(ctx.request))
    await finishRecording(ctx.studySession, await recordingOf(ctx), chunks)
    return { finished: true }
  }
}

async function recordingOf({ params, studySession }: HttpContext): Promise<Recording> {
  const key = String(params.key).replace(/[^\d_]/g, '?')
  return found(await Recording.findBy({ sessionId: studySession.id, key }))
}
