import { DateTime } from 'luxon'
import { settings } from '#start/settings'

export function inSiteZone(instant: string): DateTime {
  return DateTime.fromISO(instant, { zone: settings.timeZone, locale: 'en-GB' })
}

let last = { minute: Number.NaN, day: '' }

/** The date on the site's calendar. Every age is counted on it. */
export function siteDay(instant = new Date().toISOString()): string {
  // Looking up a zone is slow, and a day begins on a whole minute.
  const minute = Math.floor(Date.parse(instant) / 60_000)
  if (minute !== last.minute) last = { minute, day: inSiteZone(instant).toISODate()! }
  return last.day
}

export function fromNow(milliseconds: number): string {
  return new Date(Date.now() + milliseconds).toISOString()
}
