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
    headers: {
      ...(token && { authorization: `Bearer ${token}` }),
      ...(!raw && { 'content-type': 'application/json' }),
    },
    body: raw ? (body as RequestInit['body']) : JSON.stringify(body),
  })
  if (reply.ok) return reply
  const { errors = [] } = (await reply.json().catch(() => ({}))) as {
    errors?: { message: string }[]
  }
  throw new PortalError(
    errors.map(({ message }) => message).join(' ') ||
      `${method} ${url} was answered with ${reply.status}.`,
    reply.status
  )
}

export async function call<T>(...request: Parameters<typeof send>): Promise<T> {
  const reply = await send(...request)
  return (await reply.json()) as T
}

export class PortalError extends Error {
  constructor(
    message: string,
    readonly status: number
  ) {
    super(message)
  }
}
