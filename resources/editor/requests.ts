/** Status 0 means that no answer came. */
export class Refused extends Error {
  constructor(
    readonly status: number,
    message: string
  ) {
    super(message)
  }
}

/** Calls one of the pages' routes as the signed-in user. */
export async function send(method: string, url: string, body?: object): Promise<Response> {
  const token = document.querySelector<HTMLInputElement>('[name="_csrf"]')?.value ?? ''
  const json = body && !(body instanceof FormData)
  const reply = await fetch(url, {
    method,
    headers: {
      ...{ 'accept': 'application/json', 'x-csrf-token': token },
      ...(json && { 'content-type': 'application/json' }),
    },
    body: json ? JSON.stringify(body) : (body as FormData | undefined),
  }).catch(() => null)
  if (!reply) throw new Refused(0, 'The server cannot be reached.')
  if (reply.ok) return reply
  const { errors = [] } = await reply.json().catch(() => ({}))
  const reasons = errors.map(({ message }: Error) => message).join(' ')
  throw new Refused(reply.status, reasons || `The server answered ${reply.status}.`)
}

export async function call<T>(...request: Parameters<typeof send>): Promise<T> {
  return (await send(...request)).json()
}
