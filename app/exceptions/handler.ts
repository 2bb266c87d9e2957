import { STATUS_CODES } from 'node:http'
import { ExceptionHandler, type HttpContext } from '@adonisjs/core/http'
import { errors as vineErrors } from '@vinejs/vine'
import { replyWithError } from '#app/lookit_api/documents'
import { phrase } from '#app/site/language'
import {
  Detour,
  Refusal,
  conflict,
  forbidden,
  invalid,
  notFound,
  tooLarge,
} from '#app/exceptions/refusal'
import { describeLimit } from '#protocol/limits'
import { settings } from '#start/settings'

const FIXABLE_IN_A_FORM = [409, 413, 422, 429]
/** PostgreSQL's codes for a duplicate and a deadlock: two requests raced, and this one lost. */
const LOST_RACE = ['23505', '40P01']
const NEVER_KEPT = ['_csrf', 'password', 'current_password', 'code']

/** Answers programs with `{errors}`, forms with their input and errors, and the rest with a page. */
export default class Handler extends ExceptionHandler {
  override async handle(error: unknown, ctx: HttpContext): Promise<void> {
    const { request, response } = ctx
    const forLookit = /^\/api\/v[12]\//.test(request.url())
    const refusal = asRefusal(error, forLookit || request.url().startsWith('/play/'))
    const { status, complaints } = refusal
    response.header('cache-control', 'no-store').removeHeader('content-disposition')

    if (forLookit) return replyWithError(ctx, refusal)
    if (wantsJson(ctx)) return response.status(status).json({ errors: complaints })
    if ((status === 401 || error instanceof Detour) && ctx.session) {
      if (request.method() === 'GET' && !request.url().startsWith('/2fa-login'))
        ctx.session.put('after_login', request.url(true))
      return response.redirect(error instanceof Detour ? error.path : '/login/')
    }

    const form = URL.parse(request.header('referer') ?? '')
    const fromOurForm = ctx.session && form?.origin === settings.appUrl.origin
    if (request.method() !== 'GET' && FIXABLE_IN_A_FORM.includes(status) && fromOurForm) {
      const input = Object.entries(request.body()).filter(([key]) => !NEVER_KEPT.includes(key))
      ctx.session.flash({ complaints, typed: Object.fromEntries(input) })
      return response.redirect(form.href)
    }

    const title = status === 404 ? phrase('Page not found') : (STATUS_CODES[status] ?? 'Error')
    response.status(status).send(await ctx.view.render('error', { title, reasons: complaints }))
  }

  override async report(error: unknown, { logger, request }: HttpContext): Promise<void> {
    if (asRefusal(error, true).status < 500) return
    logger.error({ err: error, route: request.ctx?.route?.pattern }, 'A request failed')
  }
}

function wantsJson({ request }: HttpContext): boolean {
  return (
    /^\/(admin\/api\/|play\/|metrics)/.test(request.url()) ||
    request.accepts(['html', 'json']) === 'json'
  )
}

/** A player repeats a request only after a 5xx, so it is never told of a lost race. */
function asRefusal(error: unknown, playing: boolean): Refusal {
  if (error instanceof Refusal) return error
  if (error instanceof vineErrors.E_VALIDATION_ERROR) {
    const messages = error.messages as { message: string; field: string }[]
    return new Refusal(
      422,
      messages.map(({ message, field }) => ({ message, field }))
    )
  }

  const { code, status, message } = (error ?? {}) as {
    code?: string
    status?: number
    message: string
  }
  if (status === 404) return notFound()
  if (status === 413) {
    const { limits } = settings
    return tooLarge(
      `This is too large. The limit is ${describeLimit(limits, 'requestBytes')} for a form or JSON, and ${describeLimit(limits, 'studyBytes')} for files.`
    )
  }
  if (LOST_RACE.includes(code!) && !playing)
    return conflict('Another request changed this at the same moment. Reload, and try again.')
  if (code === 'E_BAD_CSRF_TOKEN') {
    return forbidden(phrase('This form has expired. Go back, reload the page and send it again.'))
  }
  if (status === 400 || status === 422) return invalid(`The request could not be read: ${message}`)
  if (status && status < 500) return new Refusal(status, [{ message }])
  return new Refusal(500, [{ message: 'Something went wrong on the server. Please try again.' }])
}
