import { rm } from 'node:fs/promises'
import BodyParserMiddleware from '@adonisjs/core/bodyparser_middleware'
import type { HttpContext } from '@adonisjs/core/http'
import type { NextFn } from '@adonisjs/core/types/http'
import { Refusal, invalid, tooLarge, unauthenticated } from '#app/exceptions/refusal'
import { isObject } from '#protocol/json'
import { describeLimit } from '#protocol/limits'
import { settings } from '#start/settings'

const READABLE = ['json', 'urlencoded', 'multipart']

/** Parses the portal's bodies. Uploads reach the disk before any rule runs, so strangers are stopped here. */
export default class BodyMiddleware {
  async handle(ctx: HttpContext, next: NextFn): Promise<void> {
    refuseEarly(ctx)
    try {
      const parser = await ctx.containerResolver.make(BodyParserMiddleware)
      await parser.handle(ctx, () => {}).catch(explain)
      await next()
    } finally {
      for (const path of temporaryFiles(ctx.request.__raw_files)) await rm(path, { force: true })
    }
  }
}

function refuseEarly({ request, visitor }: HttpContext): void {
  const length = Number(request.header('content-length'))
  if (length > 0 && !request.is(READABLE)) {
    throw new Refusal(415, [
      { message: 'Send the body as JSON, with "Content-Type: application/json".' },
    ])
  }
  if (!request.is(['multipart'])) return
  if (!visitor?.isResearcher) throw unauthenticated('Only researchers can upload files.')
  if (length > settings.limits.studyBytes) {
    throw tooLarge(
      `The upload is larger than the limit of ${describeLimit(settings.limits, 'studyBytes')}.`,
      'upload'
    )
  }
}

/** The parser copies the body by recursion, and runs out of stack on a deep one. */
function explain(error: unknown): never {
  if (!(error instanceof RangeError)) throw error
  throw invalid(
    `The nesting is deeper than the limit of ${describeLimit(settings.limits, 'protocolDepth')}.`
  )
}

function temporaryFiles(value: unknown): string[] {
  if (isObject(value) && value.isMultipartFile === true)
    return value.tmpPath ? [String(value.tmpPath)] : []
  return Array.isArray(value) || isObject(value) ? Object.values(value).flatMap(temporaryFiles) : []
}
