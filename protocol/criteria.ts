import { CONDITION_CODES, LANGUAGE_CODES } from './profile_codes.js'
import { didYouMean } from './suggest.js'

/** What a criteria expression can ask about. */
export interface Traits {
  ageInDays: number
  gender: string
  /** 23 stands for anything under 24, and 40 for 40 or more. */
  gestationalWeeks: number | null
  languages: string[]
  conditions: string[]
}

export type Criteria = (traits: Traits) => boolean

export class CriteriaError extends Error {}

const MOST_DEPTH = 50
const TOKEN = /!=|<=|>=|==|n\/a\b|\w+|\S/gi
const GENDERS: Record<string, string> = {
  'male': 'm',
  'm': 'm',
  'female': 'f',
  'f': 'f',
  'other': 'o',
  'o': 'o',
  'na': 'na',
  'n/a': 'na',
}

const COMPARISONS = new Map<string, (a: number, b: number) => boolean>([
  ['=', (a, b) => a === b],
  ['==', (a, b) => a === b],
  ['!=', (a, b) => a !== b],
  ['<', (a, b) => a < b],
  ['<=', (a, b) => a <= b],
  ['>', (a, b) => a > b],
  ['>=', (a, b) => a >= b],
])

const FLAGS = new Map<string, Criteria>([
  ...CONDITION_CODES.map((code): [string, Criteria] => [
    code,
    ({ conditions }) => conditions.includes(code),
  ]),
  ...LANGUAGE_CODES.map((code): [string, Criteria] => [
    `speaks_${code}`,
    ({ languages }) => languages.includes(code),
  ]),
])

const AMOUNTS = new Map<string, (traits: Traits) => number | null>([
  ['age_in_days', ({ ageInDays }) => ageInDays],
  ['num_languages', ({ languages }) => languages.length],
  ['n_languages', ({ languages }) => languages.length],
  ['gestational_age_in_weeks', ({ gestationalWeeks }) => gestationalWeeks],
])

/** Reads Lookit's criteria language, in any letter case. NOT binds before AND, and AND before OR. */
export function parseCriteria(text: string): Criteria {
  return text.trim() ? new Parser(text).whole() : () => true
}

class Parser {
  #tokens: RegExpExecArray[]
  #at = 0
  #depth = 0

  constructor(text: string) {
    this.#tokens = [...text.matchAll(TOKEN)]
  }

  whole(): Criteria {
    const criteria = this.#either()
    if (this.#word) this.#expected('AND, OR or the end')
    return criteria
  }

  get #word(): string {
    return this.#tokens[this.#at]?.[0].toLowerCase() ?? ''
  }

  #take(word: string): boolean {
    return this.#word === word && ++this.#at > 0
  }

  #either(): Criteria {
    const parts = [this.#both()]
    while (this.#take('or')) parts.push(this.#both())
    return (traits) => parts.some((part) => part(traits))
  }

  #both(): Criteria {
    const parts = [this.#negated()]
    while (this.#take('and')) parts.push(this.#negated())
    return (traits) => parts.every((part) => part(traits))
  }

  #negated(): Criteria {
    let flipped = false
    while (this.#take('not')) flipped = !flipped
    const part = this.#take('(') ? this.#bracketed() : this.#test()
    return (traits) => part(traits) !== flipped
  }

  #bracketed(): Criteria {
    if (++this.#depth > MOST_DEPTH)
      throw new CriteriaError(`has brackets nested more than ${MOST_DEPTH} deep`)
    const inner = this.#either()
    this.#depth--
    return this.#take(')') ? inner : this.#expected('a closing bracket')
  }

  #test(): Criteria {
    const name = this.#word
    if (!FLAGS.has(name) && !AMOUNTS.has(name) && name !== 'gender') {
      this.#expected(
        'a test such as speaks_en or age_in_days > 100',
        didYouMean(name, [...FLAGS.keys(), ...AMOUNTS.keys(), 'gender'])
      )
    }
    this.#at++
    if (FLAGS.has(name)) return FLAGS.get(name)!

    const operator = this.#word
    const compare = COMPARISONS.get(operator)
    const ordered = /[<>]/.test(operator)
    if (!compare || (ordered && name === 'gender'))
      this.#expected(name === 'gender' ? '= or !=' : 'one of = != < <= > >=')
    this.#at++
    const criteria =
      name === 'gender' ? this.#gender(operator === '!=') : this.#amount(name, compare, operator)
    this.#at++
    return criteria
  }

  #gender(differs: boolean): Criteria {
    const wanted = Object.hasOwn(GENDERS, this.#word)
      ? GENDERS[this.#word]
      : this.#expected('male, female, other or na')
    return ({ gender }) => (gender === wanted) !== differs
  }

  #amount(name: string, compare: (a: number, b: number) => boolean, operator: string): Criteria {
    const amountOf = AMOUNTS.get(name)!
    const weeks = name === 'gestational_age_in_weeks'
    if (weeks && /^n\/?a$/.test(this.#word) && !/[<>]/.test(operator))
      return (traits) => (amountOf(traits) === null) !== (operator === '!=')

    const bound = /^\d+$/.test(this.#word) ? Number(this.#word) : this.#expected('a whole number')
    if (weeks && (bound < 24 || bound > 40)) this.#expected('a number of weeks from 24 to 40')
    return (traits) => amountOf(traits) !== null && compare(amountOf(traits)!, bound)
  }

  #expected(wanted: string, hint = ''): never {
    const token = this.#tokens[this.#at]
    const found = token ? `has "${token[0]}" at character ${token.index + 1}` : 'ends'
    throw new CriteriaError(`${found}, where it needs ${wanted}${hint && `.${hint}`}`)
  }
}
