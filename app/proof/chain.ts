import { sha256 } from '#app/site/secrets'

/** How a study's log is chained. Bundles that labs have kept are verified by this, so it never changes. */

export interface Content {
  /** The actor's UUID, and their address at the time. */
  user_id: string | null
  user: string | null
  /** As the JSON text that is stored. */
  extra: string
}

export function chainStart(study: string): string {
  return sha256(study)
}

/** Hashed apart, so that a bundle can withhold a row's content and still show the chain whole. */
export function digestOf({ user_id: id, user, extra }: Content): string {
  return sha256(JSON.stringify([id, user, extra]))
}

export function linkOf(
  previous: string,
  row: { action: string; created_at: string },
  digest: string
): string {
  return sha256(JSON.stringify([previous, row.action, row.created_at, digest]))
}

/** A row as a bundle holds it. One that is withheld has its digest in place of its content. */
export type ChainedRow = { action: string; created_at: string; hash: string } & (
  Content | { digest: string }
)

/** Names each row that was changed, or that follows one that was taken out, and a lost end. */
export function chainFaults(study: string, rows: ChainedRow[], head: string): string[] {
  const faults: string[] = []
  let previous = chainStart(study)
  rows.forEach((row, index) => {
    if (linkOf(previous, row, 'extra' in row ? digestOf(row) : row.digest) !== row.hash)
      faults.push(
        `Row ${index + 1} of the log (${row.action}, ${row.created_at}) was altered, or the row before it was altered or removed.`
      )
    previous = row.hash
  })
  if (previous !== head)
    faults.push(`The log does not end where it should: it has ${rows.length} rows.`)
  return faults
}
