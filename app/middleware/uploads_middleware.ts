import { rm } from 'node:fs/promises'
import type { HttpContext } from '@adonisjs/core/http'
import type { NextFn } from '@adonisjs/core/types/http'
import { Refusal, tooLarge, unauthenticated } from '#app/exceptions/refusal'
import { isObject } from '#protocol/json'
import { describeLimit } from '#protocol/limits'
import { settings } from '#start/settings'

const READABLE = ['json', 'urlencoded', 'multipart']

/** Uploads are written to disk before any rule runs, so strangers are stopped here, and nothing is left. */
export default class UploadsMiddleware {
  async handle({ request, visitor }: HttpContext, next: NextFn): Promise<void> {
    const length = Number(request.header('content-length'))
    if (length > 0 && !request.is(READABLE)) {
      throw new Refusal(415, [{ message: 'Send the body as JSON, with "Content-Type: application/json".' }])
    }
    if (!request.is(['multipart'])) return next()
    if (!visitor?.isResearcher) throw unauthenticated('Only researchers can upload files.')
    if (length > settings.limits.studyBytes) {
      throw tooLarge(`The upload is larger than the limit of ${describeLimit(settings.limits, 'studyBytes')}.`, 'upload')
    }
    try {
      await next()
    } finally {
      for (const path of temporaryFiles(request.__raw_files)) await rm(path, { force: true })
    }
  }
}

function temporaryFiles(value: unknown): string[] {
  if (isObject(value) && value.isMultipartFile === true) return value.tmpPath ? [String(value.tmpPath)] : []
  return Array.isArray(value) || isObject(value) ? Object.values(value).flatMap(temporaryFiles) : []
}
