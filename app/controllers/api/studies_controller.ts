import type { HttpContext } from '@adonisjs/core/http'
import { pageOf } from '#app/site/lists'
import { examples } from '#app/studies/examples'
import { readableStudies, reviewQueue, studyFilter } from '#app/studies/queries'
import { checkRevision, protocolValue } from '#app/studies/protocol'
import { cloneStudy, createStudy, updateStudy } from '#app/studies/save'
import { type List, PAGE_SIZE, listOf, studyShape } from '#controllers/api/shapes'
import type Study from '#models/study'
import StudyLog from '#models/study_log'
import { studyInput } from '#validators/study'

export default class ApiStudiesController {
  async index({ request, user }: HttpContext): Promise<List> {
    return listOf(
      await pageOf(readableStudies(user, studyFilter(request)), request, PAGE_SIZE),
      studyShape
    )
  }

  async reviews({ request }: HttpContext): Promise<List> {
    return listOf(await pageOf(reviewQueue(), request, PAGE_SIZE), studyShape)
  }

  async examples(): Promise<List> {
    return { data: await examples(), next: null }
  }

  async store({ request, response, user }: HttpContext): Promise<void> {
    response.created(await inFull(await createStudy(studyInput(request), user)))
  }

  show({ study }: HttpContext): Promise<object> {
    return inFull(study)
  }

  async update({ request, study, user }: HttpContext): Promise<object> {
    return inFull(await updateStudy(study, studyInput(request), user))
  }

  async clone({ request, response, study, user }: HttpContext): Promise<void> {
    response.created(await inFull(await cloneStudy(study, request.input('lab'), user)))
  }

  async log({ request, study }: HttpContext): Promise<List> {
    const page = await pageOf(
      StudyLog.query().where('study_id', study.id).preload('user').orderBy('id'),
      request,
      PAGE_SIZE
    )
    return listOf(page, ({ action, user, createdAt, extra, hash }) => ({
      action,
      user: user?.email ?? null,
      created_at: createdAt,
      extra,
      hash,
    }))
  }
}

async function inFull(study: Study): Promise<object> {
  const { revision } = study
  const protocol = await protocolValue(revision)
  return {
    ...studyShape(study),
    protocol,
    files: revision.files,
    ...(await checkRevision(revision)),
  }
}
