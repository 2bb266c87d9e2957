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

export type Operator = '=' | '!=' | '<' | '<=' | '>' | '>='
export type Amount = 'age' | 'languages' | 'weeks'

/** An expression as data, so that it can be judged here and also be turned into a query. */
export type Criteria =
  | { all: Criteria[] }
  | { any: Criteria[] }
  | { not: Criteria }
  | { list: 'languages' | 'conditions'; has: string }
  | { gender: string }
  /** False where the amount is unknown. */
  | { amount: Amount; operator: Operator; bound: number }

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

const COMPARISONS: Record<Operator, (a: number, b: number) => boolean> = {
  '=': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
}
const FLAGS = new Map<string, Criteria>([
  ...CONDITION_CODES.map((has): [string, Criteria] => [has, { list: 'conditions', has }]),
  ...LANGUAGE_CODES.map((has): [string, Criteria] => [`speaks_${has}`, { list: 'languages', has }]),
])
const AMOUNTS = new Map<string, Amount>([
  ['age_in_days', 'age'],
  ['num_languages', 'languages'],
  ['n_languages', 'languages'],
  ['gestational_age_in_weeks', 'weeks'],
])
const WEEKS_KNOWN: Criteria = { amount: 'weeks', operator: '>=', bound: 0 }
const MOST_AMOUNT = 100_000

/** Reads Lookit's criteria language, in any letter case. NOT binds before AND, and AND before OR. */
export function parseCriteria(text: string): Criteria {
  return text.trim() ? new Parser(text).whole() : { all: [] }
}

export function meets(criteria: Criteria, traits: Traits): boolean {
  if ('all' in criteria) return criteria.all.every((part) => meets(part, traits))
  if ('any' in criteria) return criteria.any.some((part) => meets(part, traits))
  if ('not' in criteria) return !meets(criteria.not, traits)
  if ('list' in criteria) return traits[criteria.list].includes(criteria.has)
  if ('gender' in criteria) return traits.gender === criteria.gender
  const amount = {
    age: traits.ageInDays,
    languages: traits.languages.length,
    weeks: traits.gestationalWeeks,
  }[criteria.amount]
  return amount !== null && COMPARISONS[criteria.operator](amount, criteria.bound)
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
    return parts.length > 1 ? { any: parts } : parts[0]
  }

  #both(): Criteria {
    const parts = [this.#negated()]
    while (this.#take('and')) parts.push(this.#negated())
    return parts.length > 1 ? { all: parts } : parts[0]
  }

  #negated(): Criteria {
    let flipped = false
    while (this.#take('not')) flipped = !flipped
    const part = this.#take('(') ? this.#bracketed() : this.#test()
    return flipped ? { not: part } : part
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

    const operator = this.#word.replace('==', '=') as Operator
    const ordered = /[<>]/.test(operator)
    if (!Object.hasOwn(COMPARISONS, operator) || (ordered && name === 'gender'))
      this.#expected(name === 'gender' ? '= or !=' : 'one of = != < <= > >=')
    this.#at++
    const criteria =
      name === 'gender'
        ? this.#gender(operator === '!=')
        : this.#amount(AMOUNTS.get(name)!, operator)
    this.#at++
    return criteria
  }

  #gender(differs: boolean): Criteria {
    const wanted = Object.hasOwn(GENDERS, this.#word)
      ? GENDERS[this.#word]
      : this.#expected('male, female, other or na')
    return differs ? { not: { gender: wanted } } : { gender: wanted }
  }

  #amount(amount: Amount, operator: Operator): Criteria {
    const weeks = amount === 'weeks'
    if (weeks && /^n\/?a$/.test(this.#word) && !/[<>]/.test(operator))
      return operator === '=' ? { not: WEEKS_KNOWN } : WEEKS_KNOWN
    const bound = /^\d+$/.test(this.#word) ? Number(this.#word) : this.#expected('a whole number')
    if (weeks && (bound < 24 || bound > 40)) this.#expected('a number of weeks from 24 to 40')
    return { amount, operator, bound: Math.min(bound, MOST_AMOUNT) }
  }

  #expected(wanted: string, hint = ''): never {
    const token = this.#tokens[this.#at]
    const found = token ? `has "${token[0]}" at character ${token.index + 1}` : 'ends'
    throw new CriteriaError(`${found}, where it needs ${wanted}${hint && `.${hint}`}`)
  }
}
