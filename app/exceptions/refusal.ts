import { phrase } from '#app/site/language'

export interface Complaint {
  message: string
  field?: string
}

/** A request that is turned down for a reason its sender can be told. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly complaints: Complaint[]
  ) {
    super(complaints.map(({ message }) => message).join(' '))
  }
}

/** A refusal that a browser can mend on another page. */
export class Detour extends Refusal {
  constructor(
    readonly path: string,
    message: string
  ) {
    super(403, [{ message }])
  }
}

const refusal =
  (status: number) =>
  (message: string, field?: string): Refusal =>
    new Refusal(status, [{ message, field }])

export const unauthenticated = refusal(401)
export const forbidden = refusal(403)
export const conflict = refusal(409)
export const tooLarge = refusal(413)
export const invalid = refusal(422)
export const tooOften = refusal(429)

/** The same answer whether the thing is missing or hidden from the caller. */
export function notFound(): Refusal {
  return refusal(404)(phrase('There is nothing at this address, or you do not have access to it.'))
}

export function found<T>(value: T | null | undefined): T {
  if (value === null || value === undefined) throw notFound()
  return value
}
