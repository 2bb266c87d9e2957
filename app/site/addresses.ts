import { isIP } from 'node:net'
import type { BuildKind } from '#models/build'
import { settings } from '#start/settings'

/** Which of the site's hosts a request came to. */
export type Host =
  | { name: 'portal' }
  /** The bare play host, which serves any session but, unless it is shared, no study's files. */
  | { name: 'play' }
  | { name: 'study'; uuid: string; kind: BuildKind }

const { appUrl, playUrl } = settings
const onLoopback = playUrl.hostname === '127.0.0.1'
const STUDY_DOMAIN = onLoopback ? 'localhost' : playUrl.hostname
const STUDY_HOST = /^(preview-)?([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})\.(.+)$/

/** True where all studies run on one origin: by choice, or because an IP address has no subdomains. */
export const SHARED_ORIGIN =
  settings.sharedPlayOrigin || (!onLoopback && isIP(playUrl.hostname.replace(/[[\]]/g, '')) > 0)

export function readHost(header = ''): Host {
  const hostname = URL.parse(`http://${header}`)?.hostname.replace(/\.$/, '') ?? ''
  if (hostname === appUrl.hostname) return { name: 'portal' }
  const [, preview, uuid, domain] = STUDY_HOST.exec(hostname) ?? []
  if (domain === STUDY_DOMAIN) return { name: 'study', uuid, kind: preview ? 'preview' : 'deploy' }
  const underPlayHost =
    [playUrl.hostname, '127.0.0.1'].includes(hostname) || hostname.endsWith(`.${STUDY_DOMAIN}`)
  return { name: underPlayHost ? 'play' : 'portal' }
}

export function portalUrl(path: string): string {
  return appUrl.origin + path
}

/** Where a study's revisions are published, in the store and on the play host. */
export function studyFolder(uuid: string, kind: BuildKind): string {
  return `${kind === 'preview' ? 'preview_experiments' : 'experiments'}/${uuid}`
}

/** The address of one revision's player or, without `hash`, one that leads to the current one. */
export function playerUrl(uuid: string, kind: BuildKind, hash?: string): string {
  const origin = SHARED_ORIGIN
    ? playUrl.origin
    : subdomain(kind === 'preview' ? `preview-${uuid}` : uuid)
  return `${origin}/${studyFolder(uuid, kind)}/${hash ? `${hash}/` : ''}`
}

export function playOriginPatterns(): string[] {
  return [SHARED_ORIGIN ? playUrl.origin : subdomain('*')]
}

function subdomain(label: string): string {
  return `${playUrl.protocol}//${label}.${STUDY_DOMAIN}${playUrl.port && `:${playUrl.port}`}`
}
