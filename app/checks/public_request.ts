import { lookup } from 'node:dns/promises'
import { once } from 'node:events'
import { type IncomingMessage, request as http } from 'node:http'
import { request as https } from 'node:https'
import { type LookupFunction, isIP } from 'node:net'
import ipaddr from 'ipaddr.js'

const MOST_REDIRECTS = 5

/** Not this machine, a private network, a cloud's metadata service, or a tunnel to one of those. */
export function isPublicAddress(address: string): boolean {
  if (!isIP(address)) return false
  const parsed = ipaddr.process(address)
  const global = parsed.kind() === 'ipv4' || parsed.match(ipaddr.parseCIDR('2000::/3'))
  return global && parsed.range() === 'unicast'
}

export class NotPublic extends Error {}

/** Asks hosts about their files, and connects to no address that `allows` refuses. */
export class PublicRequests {
  #hosts = new Map<string, Promise<{ address: string; family: number }[]>>()

  constructor(private allows = isPublicAddress) {}

  /** The status that a browser would end at. Nothing of the body is read. */
  async statusOf(address: string, signal: AbortSignal): Promise<number> {
    let url = new URL(address)
    for (let redirects = 0; ; redirects++) {
      const { statusCode = 0, headers } = await this.#ask(url, signal)
      const moved = statusCode >= 300 && statusCode < 400 && headers.location
      if (!moved || redirects === MOST_REDIRECTS) return statusCode
      url = new URL(moved, url)
    }
  }

  async #ask(url: URL, signal: AbortSignal): Promise<IncomingMessage> {
    if (!/^https?:$/.test(url.protocol)) throw new NotPublic(`${url.protocol} is not the web`)
    const host = url.hostname.replace(/^\[|\]$/g, '')
    if (!this.#hosts.has(host)) this.#hosts.set(host, lookup(host, { all: true }))
    signal.throwIfAborted()
    const addresses = await Promise.race([this.#hosts.get(host)!, rejectionOf(signal)])
    if (!addresses.every(({ address }) => this.allows(address)))
      throw new NotPublic(`${host} is not a public address`)

    // The connection goes to what was just judged, so a second answer from DNS cannot redirect it.
    const judged: LookupFunction = (_, { all }, done) =>
      all ? done(null, addresses) : done(null, addresses[0].address, addresses[0].family)
    const sent = (url.protocol === 'https:' ? https : http)(url, {
      ...{ signal, lookup: judged, agent: false },
      // Some stores refuse HEAD.
      headers: { 'range': 'bytes=0-0', 'user-agent': 'Studyhall' },
    })
    sent.on('error', () => {}).end()
    const [reply] = (await once(sent, 'response')) as [IncomingMessage]
    reply.destroy()
    return reply
  }
}

function rejectionOf(signal: AbortSignal): Promise<never> {
  return new Promise((_, reject) =>
    signal.addEventListener('abort', () => reject(signal.reason), { once: true })
  )
}
