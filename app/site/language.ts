import { readFileSync } from 'node:fs'
import { DateTime } from 'luxon'
import { type AgeBounds, daysBetween } from '#protocol/ages'
import { type Catalogue, LANGUAGES, languageOf } from '#protocol/language'
import { packagePath } from '#start/paths'
import { settings } from '#start/settings'

export const [ENGLISH] = LANGUAGES

/** Words and formats in one language. Participants' pages and mail use theirs; researchers' use English. */
export interface Speaker {
  language: string
  /** `english` has to be a literal or a `phrase`, which is how a test finds what needs translating. */
  t(english: string, values?: Record<string, unknown>): string
  /** Such as "2 years, 3 months (824 days)". */
  describeAge(birthday: string, day: string): string
  describeRange(bounds: AgeBounds): string
  when(instant: string): string
}

/** Marks English text that is translated later, where it is shown. */
export function phrase(english: string): string {
  return english
}

/** The site's language for a tag such as fr-CA, if it has one. */
export function languageIn(tag: unknown): string | undefined {
  return languageOf({ language: tag }) ?? languageOf({ language: String(tag).split(/[-_]/)[0] })
}

const speakers = new Map<string, Speaker>()

export function speaker(language = ENGLISH): Speaker {
  if (!speakers.has(language)) speakers.set(language, speakerOf(language))
  return speakers.get(language)!
}

function speakerOf(language: string): Speaker {
  const file = packagePath('resources/languages', `${language}.json`)
  const catalogue: Catalogue = language === ENGLISH ? {} : JSON.parse(readFileSync(file, 'utf8'))
  const t: Speaker['t'] = (english, values) => {
    const text = Object.hasOwn(catalogue, english) ? catalogue[english] : english
    return values ? text.replace(/{(\w+)}/g, (_, name) => String(values[name])) : text
  }
  const [years, months, days] = ['year', 'month', 'day'].map(
    (unit) => new Intl.NumberFormat(language, { style: 'unit', unit, unitDisplay: 'long' })
  )
  const list = new Intl.ListFormat(language, { type: 'unit' })
  const locale = language === ENGLISH ? 'en-GB' : language
  // Luxon makes a new formatter each time that it names a zone, which a table of times cannot afford.
  const zones = new Intl.DateTimeFormat(locale, {
    timeZone: settings.timeZone,
    timeZoneName: 'short',
  })
  const span = (...amounts: number[]): string =>
    list.format(
      amounts.flatMap((amount, index) =>
        amount ? [[years, months, days][index].format(amount)] : []
      )
    )
  return {
    language,
    t,
    describeAge(birthday, day) {
      const date = (text: string): DateTime => DateTime.fromISO(text, { zone: 'utc' })
      const age = date(day).diff(date(birthday), ['years', 'months', 'days'])
      const exactly = days.format(daysBetween(birthday, day))
      return age.years || age.months ? `${span(age.years, age.months)} (${exactly})` : exactly
    },
    describeRange(bounds) {
      const min = span(bounds.min_age_years, bounds.min_age_months, bounds.min_age_days)
      const max = span(bounds.max_age_years, bounds.max_age_months, bounds.max_age_days)
      if (min && max) return t('{min} to {max}', { min, max })
      if (max) return t('Up to {max}', { max })
      return min ? t('{min} and older', { min }) : t('All ages')
    },
    when(instant) {
      const time = DateTime.fromISO(instant, { zone: settings.timeZone, locale })
      const zone = zones.formatToParts(time.toMillis()).find(({ type }) => type === 'timeZoneName')
      return `${time.toFormat(language === ENGLISH ? 'd LLL yyyy, HH:mm' : 'DD, HH:mm')} ${zone!.value}`
    },
  }
}
