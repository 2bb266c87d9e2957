import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http'
import { append } from '#app/sessions/append'
import { tokenOf } from '#app/sessions/bearer'
import { readEvents } from '#app/sessions/read_events'
import { type Saver, knownSaver } from '#app/sessions/savers'
import { readHost } from '#app/site/addresses'
import { requestSeconds } from '#app/site/metrics'
import { readJson } from '#controllers/play/body'
import { COMMON_HEADERS } from '#middleware/host_middleware'
import { settings } from '#start/settings'

const SAVE = /^\/play\/v1\/sessions\/([\da-f-]{36})\/events$/
const HEADERS = Object.entries({
  ...COMMON_HEADERS,
  'content-type': 'application/json; charset=utf-8',
}).flat()
const seconds = requestSeconds.labels('POST', '/play/v1/sessions/:session/events', '200')

/**
 * The framework costs as much as the rest of a save, so a save whose token the route has already
 * admitted goes round it. Whatever then fails is left to the route, as a save is safe to repeat.
 */
export function withQuickSaves(route: RequestListener): RequestListener {
  if (settings.logLevel === 'debug') return route
  return (request, response) => {
    const saver = saverIn(request)
    if (!saver) return route(request, response)
    save(saver, request, response).catch(() => route(request, response))
  }
}

function saverIn(request: IncomingMessage): Saver | undefined {
  const uuid = request.method === 'POST' && SAVE.exec(request.url!)?.[1]
  if (!uuid || readHost(request.headers.host).name === 'portal') return undefined
  return knownSaver(uuid, tokenOf(request))
}

async function save(
  saver: Saver,
  request: IncomingMessage,
  response: ServerResponse
): Promise<void> {
  const start = performance.now()
  const acknowledged = await append(saver, readEvents(await readJson({ request })))
  if (acknowledged === null) throw new Error('The token has been replaced')
  const body = JSON.stringify({ acknowledged })
  response.writeHead(200, [...HEADERS, 'content-length', String(body.length)]).end(body)
  seconds.observe((performance.now() - start) / 1000)
}
