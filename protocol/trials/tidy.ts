import type { JsonObject } from '../json.js'
import type { Reply } from './queries.js'

/** One row for each value: each option of a list, and each click of a slider. */
export function tidyRows(tag: string, reply: Reply): JsonObject[] {
  const { type, options, shown, value, unsure, correct, rt } = reply
  const row = (one: unknown, option?: number, click?: number): JsonObject => ({
    ...{ tag, query_type: type, option_index: option, option_text: options[option ?? -1] },
    option_position: option === undefined ? undefined : shown.indexOf(option) + 1,
    ...{ click, value: one, unsure, correct, query_rt: rt, order_shown: shown.join(' ') },
  })
  const clicks = (rating: unknown, option?: number): JsonObject[] =>
    Array.isArray(rating)
      ? rating.map((one, index) => row(one, option, index + 1))
      : [row(rating, option)]
  const listed = Array.isArray(value) ? value : null
  const each = shown.toSorted((a, b) => a - b)

  switch (type) {
    case 'multi-choice':
      return [typeof value === 'number' ? row(options[value], value) : row(null)]
    case 'multi-select':
      return each.map((option) => row(listed && Number(listed.includes(option)), option))
    case 'multi-slider':
      return each.flatMap((option) => clicks(listed?.[option] ?? null, option))
    case 'ranking':
      return each.map((option) => row(listed && listed.indexOf(option) + 1, option))
    default:
      return clicks(value)
  }
}
