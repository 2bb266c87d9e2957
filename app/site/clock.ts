import { DateTime } from 'luxon'
import { settings } from '#start/settings'

export function inSiteZone(instant: string): DateTime {
  return DateTime.fromISO(instant, { zone: settings.timeZone, locale: 'en-GB' })
}

/** The date on the site's calendar. Every age is counted on it. */
export function siteDay(instant = new Date().toISOString()): string {
  return inSiteZone(instant).toISODate()!
}

export function fromNow(milliseconds: number): string {
  return new Date(Date.now() + milliseconds).toISOString()
}
