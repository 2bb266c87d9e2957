const DAY_MS = 86_400_000

/** The age assumed where a study names no range: about three years. */
export const DEFAULT_AGE_DAYS = 1100

export interface AgeBounds {
  min_age_years: number
  min_age_months: number
  min_age_days: number
  max_age_years: number
  max_age_months: number
  max_age_days: number
}

/** Lookit's arithmetic. Both ends are inclusive, and a maximum of 0 means no limit. */
export function ageRange(bounds: AgeBounds): { min: number; max: number } {
  const min = 365 * bounds.min_age_years + 30 * bounds.min_age_months + bounds.min_age_days
  const max = 365 * bounds.max_age_years + 30 * bounds.max_age_months + bounds.max_age_days
  return { min, max: max || Infinity }
}

/** Both are dates written as 2026-01-31. */
export function daysBetween(from: string, to: string): number {
  return Math.round((Date.parse(to) - Date.parse(from)) / DAY_MS)
}

export function daysBefore(date: string, days: number): string {
  return new Date(Date.parse(date) - days * DAY_MS).toISOString().slice(0, 10)
}

/** An age in days that the study admits: the usual one if it does, or else the middle of its range. */
export function typicalAge(bounds: AgeBounds): number {
  const { min, max } = ageRange(bounds)
  if (min <= DEFAULT_AGE_DAYS && DEFAULT_AGE_DAYS <= max) return DEFAULT_AGE_DAYS
  return max === Infinity ? min + 365 : Math.round((min + max) / 2)
}
