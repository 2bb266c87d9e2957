import type { Manifest } from '#app/storage/blobs'
import { DEFAULT_DETAILS, type Details } from '#protocol/details'
import type { Problem } from '#protocol/problems'
import { send } from '#simulation/http'

/** A study as `GET studies/:study/files` gives it. */
export type RemoteStudy = Details & {
  id: string
  revision: string
  image: string | null
  files: Manifest
  problems: Problem[]
  amendment: object | null
}

export const FIELDS = Object.keys(DEFAULT_DETAILS) as (keyof Details)[]

export function detailsOf(study: RemoteStudy): Details {
  return Object.fromEntries(FIELDS.map((field) => [field, study[field]])) as Details
}

export function differ(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) !== JSON.stringify(b)
}

/** The researchers' API of one portal. */
export class Remote {
  constructor(
    readonly url: string,
    private token: string
  ) {}

  async send(method: string, path: string, body?: object): Promise<Response> {
    const address = this.url + (path.startsWith('/') ? path : `/admin/api/v1/${path}`)
    return send(method, address, this.token, body).catch((error: Error) => {
      const cause = error.cause as Error | undefined
      throw cause
        ? new Error(`${this.url} cannot be reached: ${cause.message || error.message}`)
        : error
    })
  }

  async call<T>(...request: Parameters<Remote['send']>): Promise<T> {
    return (await (await this.send(...request)).json()) as T
  }

  study(id: string): Promise<RemoteStudy> {
    return this.call('GET', `studies/${encodeURIComponent(id)}/files`)
  }
}
