import { once } from 'node:events'
import * as http from 'node:http'
import * as https from 'node:https'
import { json } from 'node:stream/consumers'

/** Calls a portal as any outside program would. Throws unless the reply is a success. */
export async function send(
  method: string,
  url: string,
  token: string | null,
  body?: object | Uint8Array | FormData
): Promise<Response> {
  const raw = body === undefined || body instanceof Uint8Array || body instanceof FormData
  const reply = await fetch(url, {
    method,
    headers: headersFor(token, raw),
    body: raw ? (body as RequestInit['body']) : JSON.stringify(body),
  })
  if (reply.ok) return reply
  throw refusal(`${method} ${url}`, reply.status, await reply.json().catch(() => ({})))
}

/** The same for a reply in JSON, at a fraction of what `fetch` costs a crowd. It follows no redirect. */
export async function call<T>(
  method: string,
  url: string,
  token: string | null,
  body?: object | Uint8Array
): Promise<T> {
  const raw = body === undefined || body instanceof Uint8Array
  const request = (url.startsWith('https:') ? https : http)
    .request(url, { method, headers: headersFor(token, raw) })
    // Once the reply has begun, reading it reports the error.
    .on('error', () => {})
    .end(raw ? body : JSON.stringify(body))
  const [reply] = (await once(request, 'response')) as [http.IncomingMessage]
  if (reply.statusCode! < 300) return (await json(reply)) as T
  throw refusal(`${method} ${url}`, reply.statusCode!, await json(reply).catch(() => ({})))
}

function headersFor(token: string | null, raw: boolean): Record<string, string> {
  return {
    ...(token && { authorization: `Bearer ${token}` }),
    ...(!raw && { 'content-type': 'application/json' }),
  }
}

function refusal(request: string, status: number, body: unknown): PortalError {
  const { errors = [] } = body as { errors?: { message: string }[] }
  const words = errors.map(({ message }) => message).join(' ')
  return new PortalError(words || `${request} was answered with ${status}.`, status)
}

export class PortalError extends Error {
  constructor(
    message: string,
    readonly status: number
  ) {
    super(message)
  }
}
