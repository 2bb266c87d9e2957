import { invalid } from '#app/exceptions/refusal'
import { reasonOf } from '#app/site/errors'
import { services } from '#start/services'

const MOST_REDIRECTS = 5
const PATIENCE_MS = 15_000
const REFS = '/info/refs'

/** Refuses any address that the site does not fetch from. */
export function allowedUrl(text: string, what = 'The address'): URL {
  const url = URL.parse(text)
  if (url?.protocol !== 'https:') throw invalid(`${what} has to start with https://.`, 'url')
  if (url.username || url.password)
    throw invalid(`${what} cannot hold a name or password. Use a public repository.`, 'url')
  if (!services.gitHosts.includes(url.host)) {
    throw invalid(
      `${what} is on ${url.host}, and this site fetches only from ${services.gitHosts.join(', ')} (PLAY_GIT_HOSTS).`,
      'url'
    )
  }
  return url
}

export function withoutTail({ origin, pathname }: URL): string {
  return origin + pathname.replace(/\/+$/, '')
}

/** Where a repository really is. Git cannot check the redirects it follows, so they are followed here. */
export async function locate(address: string): Promise<string> {
  let url = new URL(`${withoutTail(allowedUrl(address))}${REFS}?service=git-upload-pack`)
  for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
    const reply = await fetch(url, {
      redirect: 'manual',
      headers: { 'user-agent': 'git/2 (Studyhall)' },
      signal: AbortSignal.timeout(PATIENCE_MS),
    }).catch((error: unknown) => {
      throw invalid(`${url.host} cannot be reached: ${reasonOf(error)}`, 'url')
    })
    await reply.body?.cancel()

    const target = reply.status >= 300 && reply.status < 400 && reply.headers.get('location')
    if (target) {
      url = allowedUrl(URL.parse(target, url.href)?.href ?? '', 'The address that it redirects to')
      continue
    }
    const type = reply.headers.get('content-type') ?? ''
    if (reply.ok && type.includes('x-git-upload-pack') && url.pathname.endsWith(REFS))
      return url.origin + url.pathname.slice(0, -REFS.length)
    throw invalid(
      `There is no public git repository at ${address}: the host answered ${reply.status}.`,
      'url'
    )
  }
  throw invalid(`The address redirects more than ${MOST_REDIRECTS} times.`, 'url')
}
