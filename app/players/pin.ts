/** Which player a revision runs on. */
export interface PlayerPin {
  /** The git repository, or null for the bundled player. */
  url: string | null
  /** The commit or, for the bundled player, the hash of its files. */
  commit: string
}

export function samePlayer(a: PlayerPin, b: PlayerPin): boolean {
  return a.url === b.url && a.commit === b.commit
}

export function describePlayer({ url, commit }: PlayerPin): string {
  return url ? `${url} at ${commit}` : `The bundled player, version ${commit.slice(0, 7)}`
}
