import { misdecided } from '../frames/answer.js'
import type { Random } from '../random.js'
import { type Asked, type Rating, type Value, scaleOf, snap } from './queries.js'

/** A possible answer, at random. Where one is marked as right, it is that. */
export function randomValue(query: Asked, random: Random): Value {
  const { type, shown, option, answer } = query
  const right = [answer ?? []].flat().filter((index) => shown.includes(index))
  const scale = scaleOf(query)
  const point = (): number =>
    snap(scale, scale.min - scale.step / 2 + random.float() * (scale.max - scale.min + scale.step))
  const rating = (): Rating =>
    scale.clicks > 1 ? Array.from({ length: scale.clicks }, point) : point()
  switch (type) {
    case 'multi-choice':
      return right[0] ?? random.pick(shown) ?? null
    case 'multi-select':
      return (
        right.length ? right : random.shuffle(shown).slice(0, random.int(1, shown.length))
      ).sort((a, b) => a - b)
    case 'single-slider':
      return rating()
    case 'multi-slider':
      return option.map((_, index) => (shown.includes(index) ? rating() : null))
    case 'ranking':
      return right.length === shown.length ? right : random.shuffle(shown)
    default:
      return `Simulated answer ${random.int(1, 999)}`
  }
}

/** What a decision function gave, as the frame would save it. An option goes by its place or its text. */
export function decidedValue(query: Asked, given: unknown): Value {
  const { type, shown, option, tag } = query
  const refuse = (wanted: string): never => {
    throw misdecided(`answerQuery for "${tag}"`, given, wanted)
  }
  if (given === null) return query.required && !query.unsure_option ? refuse('an answer') : null

  const scale = scaleOf(query)
  const place = (one: unknown): number => {
    const index = typeof one === 'string' ? option.indexOf(one) : (one as number)
    return shown.includes(index) ? index : refuse(`the text or place of a shown option (${shown})`)
  }
  const items = (): unknown[] => (Array.isArray(given) ? given : refuse('a list'))
  const point = (one: unknown): number =>
    typeof one === 'number' ? snap(scale, one) : refuse('numbers')
  const rating = (one: unknown): Rating => {
    if (scale.clicks === 1) return point(one)
    return Array.isArray(one) && one.length === scale.clicks
      ? one.map(point)
      : refuse(`${scale.clicks} numbers for a slider`)
  }
  switch (type) {
    case 'multi-choice':
      return place(given)
    case 'multi-select':
      return [...new Set(items().map(place))].sort((a, b) => a - b)
    case 'single-slider':
      return rating(given)
    case 'multi-slider':
      return option.map((_, index) => (shown.includes(index) ? rating(items()[index]) : null))
    case 'ranking': {
      const order = [...new Set(items().map(place))]
      return order.length === shown.length ? order : refuse('every shown option once')
    }
    default:
      return typeof given === 'string' ? given : refuse('a text')
  }
}
