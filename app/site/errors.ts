/** Work failed for a reason that time may mend, so its job should be tried again. */
export class Outage extends Error {}

/** An error in words. A refused connection has no message of its own, only its attempts'. */
export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error)
  const inner = error instanceof AggregateError ? error.errors[0] : error.cause
  const vague = !error.message || error.message === 'fetch failed'
  return (vague && inner ? reasonOf(inner) : error.message || error.name).replaceAll('\0', '')
}
