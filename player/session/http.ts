import { t } from '#protocol/language'
const SHORTEST_WAIT_MS = 500
const LONGEST_WAIT_MS = 8000
/** A stalled connection is given up after this, plus the time that its body needs on a slow line. */
const PATIENCE_MS = 20_000
const SLOW_BYTES_PER_MS = 8

export interface Credentials {
  id: string
  token: string
}

/** Status 0 means that no answer came. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string
  ) {
    super(message)
  }

  get passing(): boolean {
    return this.status === 0 || this.status >= 500 || this.status === 408 || this.status === 429
  }
}

export async function request<T>(
  method: string,
  url: string,
  body?: string | Blob,
  token?: string
): Promise<T> {
  const size = typeof body === 'string' ? body.length : (body?.size ?? 0)
  const headers: Record<string, string> = token ? { authorization: `Bearer ${token}` } : {}
  if (typeof body === 'string') headers['content-type'] = 'application/json'

  const signal = AbortSignal.timeout(Math.ceil(PATIENCE_MS + size / SLOW_BYTES_PER_MS))
  const reply = await fetch(url, { method, headers, body, signal }).catch(() => null)
  const json = await reply?.json().catch(() => undefined)
  // A login page of a public network also answers 200, but not with JSON.
  if (!reply || (reply.ok && json === undefined))
    throw new HttpError(0, t('The server cannot be reached.'))
  if (!reply.ok)
    throw new HttpError(
      reply.status,
      json?.errors?.[0]?.message ?? `The server answered ${reply.status}.`
    )
  return json as T
}

export function sessionRequest<T>(
  { id, token }: Credentials,
  method: string,
  path: string,
  body?: string | Blob
): Promise<T> {
  return request(method, `/play/v1/sessions/${id}/${path}`, body, token)
}

export function backOff(failures: number): number {
  return (
    Math.min(SHORTEST_WAIT_MS * 2 ** (failures - 1), LONGEST_WAIT_MS) * (0.75 + Math.random() / 2)
  )
}

/** Tries until the server gives an answer that trying again would not change. */
export async function persist<T>(
  attempt: () => Promise<T>,
  onTrouble: (message: string) => void
): Promise<T> {
  for (let failures = 1; ; failures++) {
    try {
      return await attempt()
    } catch (error) {
      if (!(error instanceof HttpError && error.passing)) throw error
      onTrouble(error.message)
      await new Promise((resolve) => setTimeout(resolve, backOff(failures)))
    }
  }
}
