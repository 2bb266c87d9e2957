import type { Finding } from '#app/checks/report'

const WORDS: [RegExp, string][] = [
  [/\bhalf an? hour\b/g, '30 min'],
  [/\ban? (?=hour|minute)/g, '1 '],
  ...Object.entries({
    ...{ one: 1, two: 2, three: 3, four: 4, five: 5, six: 6, seven: 7, eight: 8, nine: 9, ten: 10 },
    ...{ fifteen: 15, twenty: 20, thirty: 30, forty: 40, fifty: 50, sixty: 60 },
  }).map(([word, value]): [RegExp, string] => [new RegExp(`\\b${word}\\b`, 'g'), String(value)]),
  [/\b([2-5])0[- ](\d)\b(?![.,]\d)/g, '$1$2'],
]
const NUMBER = String.raw`(\d+(?:[.,]\d+)?)`
const AMOUNT = new RegExp(
  String.raw`(?:${NUMBER}\s*(?:[-–—~]|to|or|and)\s*)?${NUMBER}[\s-]*(min|sec|hours?|hrs?\b|h\b)`,
  'g'
)
const MINUTES: Record<string, number> = { m: 1, s: 1 / 60, h: 60 }

/** The least and the most minutes that an advert such as "10-15 minutes" names. */
export function advertisedMinutes(advert: string): [number, number] | null {
  const text = WORDS.reduce((at, [word, value]) => at.replace(word, value), advert.toLowerCase())
  const amounts = [...text.matchAll(AMOUNT)].map(([, from, to, unit]) => ({
    unit: unit[0],
    range: [from ?? to, to].map((number) => Number(number.replace(',', '.')) * MINUTES[unit[0]]),
  }))
  if (!amounts.length) return null
  const [first, second] = amounts
  const all =
    /\d\s*h[a-z]*,?\s*(and\s*)?\d+\s*min/.test(text) && first.unit === 'h' && second
      ? first.range.map((hours) => hours + second.range[0])
      : amounts.flatMap(({ range }) => range)
  return [Math.min(...all), Math.max(...all)]
}

/** Simulated participants' pace is a guess, so only half or double, and minutes apart, counts as far. */
export function durationFindings(advert: string, minutes: number | null): Finding[] {
  const advertised = advertisedMinutes(advert)
  if (!advertised || minutes === null) return []
  const [least, most] = advertised
  const far = minutes > Math.max(2 * most, most + 2) || minutes < Math.min(least / 2, least - 2)
  const took = minutes < 1 ? 'under a minute' : `about ${Math.round(minutes)} min`
  const message = `The study is advertised as "${advert}", and simulated participants took ${took}.`
  return far ? [{ check: 'duration', message }] : []
}
