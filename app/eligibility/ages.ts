import { DateTime } from 'luxon'
import { type AgeBounds, daysBetween } from '#protocol/ages'

/** Such as "2 years, 3 months (824 days)". */
export function describeAge(birthday: string, day: string): string {
  const date = (text: string): DateTime => DateTime.fromISO(text, { zone: 'utc' })
  const { years, months } = date(day).diff(date(birthday), ['years', 'months', 'days'])
  const days = count(daysBetween(birthday, day), 'day')
  return years || months ? `${span(years, months, 0)} (${days})` : days
}

export function describeRange(bounds: AgeBounds): string {
  const min = span(bounds.min_age_years, bounds.min_age_months, bounds.min_age_days)
  const max = span(bounds.max_age_years, bounds.max_age_months, bounds.max_age_days)
  if (min && max) return `${min} to ${max}`
  if (max) return `Up to ${max}`
  return min ? `${min} and older` : 'All ages'
}

function span(years: number, months: number, days: number): string {
  const parts = [
    years && count(years, 'year'),
    months && count(months, 'month'),
    days && count(days, 'day'),
  ]
  return parts.filter(Boolean).join(', ')
}

function count(number: number, unit: string): string {
  return `${number.toLocaleString('en-US')} ${unit}${number === 1 ? '' : 's'}`
}
