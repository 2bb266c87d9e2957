import type { ModelQueryBuilderContract } from '@adonisjs/lucid/types/model'
import { fromNow } from '#app/site/clock'
import Access from '#models/access'
import type User from '#models/user'

/** A browser asks for one video many times as it plays, and for a page that follows a study every few seconds. */
const SAME_VIEW_MS = 60_000

/** Call it before the data is sent, so that nothing is seen without its row. */
export async function logAccess(
  user: User,
  url: string,
  studyId: number | null,
  session: string | null = null
): Promise<void> {
  const token = user.currentAccessToken
  const row = {
    userId: user.id,
    studyId,
    session,
    address: url.slice(0, 2000),
    token: token ? (token.name ?? 'Unnamed') : null,
  }
  const playing =
    /\/recordings\/|\/chains\/\?|^\/exp\/cohorts\/[\w-]+\/(table\/)?$/.test(url) &&
    (await Access.query().where(row).where('created_at', '>', fromNow(-SAME_VIEW_MS)).first())
  if (!playing) await Access.create(row)
}

export function accesses(): ModelQueryBuilderContract<typeof Access> {
  return Access.query()
    .preload('user')
    .preload('study', (study) => study.select('id', 'uuid'))
    .orderBy('id', 'desc')
}

const KINDS: [RegExp, string][] = [
  [/\/recordings\//, 'A video'],
  [/\/cohorts\/|\/sessions\/[^/]+\/(players|data|log)/, 'A cohort'],
  [/\/archives\//, 'A zip of videos'],
  [/\/exports\/([\w./-]+)/, 'The file $1'],
  [/^\/api\/v\d\/([\w-]+)/, "Lookit's API: $1"],
  [/\/sessions\/[^/]+\/consent/, "A session's consent"],
  [/\/sessions\/[\w-]+/, 'A session'],
  [/\/(contact|recipients|messages)/, 'Families and messages'],
  [/\/results/, 'The results'],
  [/\/chains/, 'The chains'],
  [/\/users/, "Families' accounts"],
]

export function describeAccess({ address }: Access): string {
  const [path] = address.split('?')
  const kind = KINDS.find(([pattern]) => pattern.test(path))
  return kind ? kind[1].replace('$1', () => kind[0].exec(path)![1]) : 'A list of sessions'
}
