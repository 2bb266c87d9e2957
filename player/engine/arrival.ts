import { isObject } from '#protocol/json'
import type { Arrival } from '#protocol/session_log'

/** Read as the page loads, before the session takes the query's place in the address. */
const { _b: packed, ...query } = Object.fromEntries(new URLSearchParams(location.search))

/** `_b` holds further parameters as base64 JSON, and they win. */
function unpacked(): Record<string, string> {
  try {
    const binary = atob(packed.replace(/[- ]/g, '+').replaceAll('_', '/'))
    const given = JSON.parse(
      new TextDecoder().decode(Uint8Array.from(binary, (byte) => byte.charCodeAt(0)))
    )
    return isObject(given) ? (given as Record<string, string>) : {}
  } catch {
    return packed ? { _b: packed } : {}
  }
}

export const arrival: Arrival = {
  userAgent: navigator.userAgent,
  params: { ...query, ...unpacked() },
}
