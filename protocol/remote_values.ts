import type { JsonObject } from './json.js'

export interface RemoteValue {
  key: string
  url: string
  json: boolean
}

/** A frame's parameters that are written as `URL:…` or `JSON:…`, for the player to fetch. */
export function remoteValues(frame: JsonObject): RemoteValue[] {
  return Object.entries(frame).flatMap(([key, value]) => {
    const match = typeof value === 'string' && /^(URL|JSON):(.+)$/.exec(value)
    return match ? [{ key, url: match[2], json: match[1] === 'JSON' }] : []
  })
}
