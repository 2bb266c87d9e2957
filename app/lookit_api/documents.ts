import type { HttpContext, HttpRequest } from '@adonisjs/core/http'
import { type Refusal, conflict, invalid, notFound } from '#app/exceptions/refusal'
import { queryText } from '#app/site/lists'
import { type JsonObject, isObject } from '#protocol/json'
import { settings } from '#start/settings'

export const MEDIA_TYPE = 'application/vnd.api+json'

const [USUAL_PAGE, LARGEST_PAGE] = [10, 100]
const CODES: Record<number, string> = {
  400: 'invalid',
  401: 'not_authenticated',
  403: 'permission_denied',
  404: 'not_found',
  405: 'method_not_allowed',
}

export function reply({ response }: HttpContext, document: object, status = 200): void {
  response.status(status).header('content-type', MEDIA_TYPE).send(JSON.stringify(document))
}

export function replyWithError(ctx: HttpContext, { status: given, complaints }: Refusal): void {
  // Lookit's jsPsych client ignores the status, and tries again only if the body is not JSON.
  if (given >= 500) return ctx.response.status(given).type('text').send(complaints[0].message)
  const status = given === 422 ? 400 : given
  const errors = complaints.map(({ message, field }) => ({
    ...{ detail: message, status: String(status), code: CODES[status] ?? 'error' },
    source: { pointer: field ? `/data/attributes/${field}` : '/data' },
  }))
  reply(ctx, { errors }, status)
}

/** Links stay on the host and the version that were asked. */
export function apiRoot(request: HttpRequest): string {
  return `${settings.appUrl.protocol}//${request.header('host')}${request.url().slice(0, '/api/v1'.length)}`
}

/** As in Lookit, `page[size]` is not read, `meta` is inside `links`, and a page past the end is not found. */
export function paging(
  request: HttpRequest,
  count: number
): { offset: number; size: number; links: JsonObject } {
  const url = new URL(request.url(true), apiRoot(request))
  const size = Math.min(
    Math.max(Number.parseInt(queryText(request, 'page_size')), 0) || USUAL_PAGE,
    LARGEST_PAGE
  )
  const pages = Math.max(Math.ceil(count / size), 1)
  const asked = url.searchParams.get('page') || '1'
  const page = asked === 'last' ? pages : Number(asked)
  if (!Number.isInteger(page) || page < 1 || page > pages) throw notFound()
  const link = (number: number): string | null => {
    url.searchParams.set('page', String(number))
    return number >= 1 && number <= pages ? url.href : null
  }
  const links = {
    first: link(1),
    last: link(pages),
    next: link(page + 1),
    prev: link(page - 1),
    meta: { page, pages, count },
  }
  return { offset: (page - 1) * size, size, links }
}

export interface Incoming {
  attributes: JsonObject
  /** The id of the resource that a relationship names. */
  related(name: string): string
}

/** Only the top keys are put in snake case: what is inside a value is the study's own. */
export function readDocument(body: unknown, type: string, id?: string): Incoming {
  const data = isObject(body) ? body.data : undefined
  if (!isObject(data)) throw invalid('The body needs "data", with a type and attributes.')
  if (data.type !== type) throw conflict(`The type has to be "${type}".`)
  if (id && data.id !== undefined && String(data.id).toLowerCase() !== id)
    throw conflict('The id differs from the one in the address.')
  const entries = Object.entries(isObject(data.attributes) ? data.attributes : {})
  return {
    attributes: Object.fromEntries(
      entries.map(([key, value]) => [
        key
          .replace(/([a-z\d])([A-Z])/g, '$1_$2')
          .replaceAll('-', '_')
          .toLowerCase(),
        value,
      ])
    ),
    related(name) {
      const link = isObject(data.relationships) && data.relationships[name]
      if (isObject(link) && isObject(link.data) && typeof link.data.id === 'string')
        return link.data.id
      throw invalid(`The relationship "${name}" is missing.`)
    },
  }
}
