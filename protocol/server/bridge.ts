// The sandbox's side of the way to the portal. Only text crosses it.

/** The name under which the bundle of a study's server.ts is run, and so appears in a stack. */
export const BUNDLE_NAME = 'server.bundle.js'

/** A function of server.ts, as its outline names it. */
export interface Hook {
  $hook: number
}

/** What the kit gives the host to call. */
export interface KitApi {
  /** The default export as JSON, with a `Hook` for each function. */
  outline(): string
  /** Gives `{value}` or `{refused}` as JSON, or nothing while the hook awaits something. */
  call(hook: number, json: string): string | undefined
  /** Gives the same, once the promises have run. */
  finish(): string
}

declare const studyhallHost: (service: string, ...texts: string[]) => string | undefined

export function ask(service: string, ...texts: string[]): string | undefined {
  return studyhallHost(service, ...texts)
}

/** The stack, from which the host reads a file and line. */
export function here(): string {
  return new Error().stack ?? ''
}

export class Refused extends Error {}

/** Ends a live call or a chat message. Nothing is changed, and the participant is shown the message. */
export function refuse(message: string): never {
  throw new Refused(message)
}
