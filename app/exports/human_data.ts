import type { SessionRecord } from '#app/exports/columns'
import { siteDay } from '#app/site/clock'
import { daysBetween } from '#protocol/ages'
import { type JsonObject, dictionary, isObject } from '#protocol/json'
import { LISTED_TRIAL } from '#protocol/resolver/resolve'
import { nameOf } from '#protocol/timeline/control'
import { type Reply, reply } from '#protocol/trials/queries'

export const HUMAN_DATA_FILES = ['human_data_ind.json', 'human_data_mean.json']

type Judgment = Pick<Reply, 'type' | 'options' | 'shown' | 'value'>

/** CogGym's two files of results. They hold trials' answers, and none of practice or quizzes. */
export class HumanData {
  #trials = new Map<string, Map<string, Judgment[]>>()
  #options = new Map<string, string[]>()
  #count = 0
  #judgments = 0
  #ages: number[] = []
  #genders = dictionary<number>()
  #sources = new Set<string>()

  get empty(): boolean {
    return !this.#count
  }

  add({ session, log }: SessionRecord): void {
    const before = this.#judgments
    for (const [id, data] of Object.entries(log.expData)) {
      if (log.kinds[id] !== LISTED_TRIAL || !isObject(data) || data.role !== 'trial') continue
      if (typeof data.answeredBy === 'string') this.#sources.add(data.answeredBy)
      for (const [tag, saved] of Object.entries(isObject(data.answers) ? data.answers : {})) {
        const { data: given } = reply.safeParse(saved)
        if (given && given.value !== null) this.#note(nameOf(id), tag, given)
      }
    }
    if (this.#judgments === before) return
    this.#count++
    if (session.mode !== 'live')
      this.#sources.add(session.mode === 'preview' ? 'previews' : 'simulation')
    const { profile } = session
    if (!profile) return
    this.#ages.push(daysBetween(profile.birthday, siteDay(session.createdAt)) / 365.25)
    this.#genders[profile.gender] = (this.#genders[profile.gender] ?? 0) + 1
  }

  text(file: string): string {
    const summarise = file === HUMAN_DATA_FILES[0] ? individually : onAverage
    const info = {
      count: this.#count,
      age: this.#ages.length ? Math.round(10 * mean(this.#ages)!) / 10 : null,
      gender: this.#genders,
      ...(this.#sources.size && { not_human: [...this.#sources] }),
    }
    const trials = [...this.#trials].map(([id, tags]) => [
      id,
      Object.fromEntries([...tags].map(([tag, judgments]) => [tag, summarise(judgments, tag)])),
    ])
    // Written by hand, because an object would put ids that are numbers before the heading.
    const entries = [['participants_info', info], ['judgment_count', this.#judgments], ...trials]
    return `{\n${entries.map((entry) => `  ${entry.map((part) => JSON.stringify(part)).join(': ')}`).join(',\n')}\n}\n`
  }

  #note(trial: string, tag: string, { type, options, shown, value }: Reply): void {
    const tags = this.#trials.get(trial) ?? new Map<string, Judgment[]>()
    this.#trials.set(trial, tags)
    // Answers to a query that a later revision changed are kept apart, and never averaged with the others.
    const form = JSON.stringify([type, options])
    if (!this.#options.has(form)) this.#options.set(form, options)
    const judgment = { type, options: this.#options.get(form)!, shown, value }
    for (let version = 1; ; version++) {
      const name = version > 1 ? `${tag}#${version}` : tag
      if (!tags.has(name)) tags.set(name, [])
      const judgments = tags.get(name)!
      if (judgments.length && judgments[0].options !== judgment.options) continue
      judgments.push(judgment)
      break
    }
    this.#judgments++
  }
}

function mean(numbers: number[]): number | null {
  return numbers.length ? numbers.reduce((sum, number) => sum + number, 0) / numbers.length : null
}

const listOf = ({ value }: Judgment): unknown[] => [value].flat()

function individually(judgments: Judgment[]): unknown {
  const [{ type, options }] = judgments
  const named = (idx: unknown): JsonObject => ({ idx, option_text: options[Number(idx)] })
  switch (type) {
    case 'multi-choice':
      return judgments.map(({ value }) => named(value))
    case 'multi-select':
      return judgments.map((one) =>
        options.map((_, idx) =>
          one.shown.includes(idx) ? Number(listOf(one).includes(idx)) : null
        )
      )
    case 'ranking':
      return judgments.map((one) =>
        listOf(one).map((idx, place) => ({ ...named(idx), rank: place + 1 }))
      )
    case 'multi-slider': {
      const ratings = (idx: number): unknown[] =>
        judgments.map((one) => listOf(one)[idx] ?? null).filter((rating) => rating !== null)
      const labelOf = (text: string, idx: number): string =>
        options.indexOf(text) < idx ? `${text}#${idx + 1}` : text
      return [Object.fromEntries(options.map((text, idx) => [labelOf(text, idx), ratings(idx)]))]
    }
    default:
      return judgments.map(({ value }) => value)
  }
}

function onAverage(judgments: Judgment[], tag: string): unknown {
  const [{ type, options }] = judgments
  if (type === 'textbox') return undefined
  const numbers = (values: unknown[]): number[] =>
    values.flat().filter((value) => typeof value === 'number')
  if (type === 'single-slider') return mean(numbers(judgments.map(({ value }) => value)))
  const scoreOf = (one: Judgment, idx: number): unknown => {
    if (type === 'multi-slider') return listOf(one)[idx]
    return type === 'ranking' ? listOf(one).indexOf(idx) + 1 : Number(listOf(one).includes(idx))
  }
  const scores = (idx: number): unknown[] =>
    judgments.filter(({ shown }) => shown.includes(idx)).map((one) => scoreOf(one, idx))
  return Object.fromEntries(
    options.map((_, idx) => [`${tag}_${idx + 1}`, mean(numbers(scores(idx)))])
  )
}
