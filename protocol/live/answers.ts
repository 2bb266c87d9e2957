// The checks of a live page's fields. The server's verdict counts; the player runs them too, to
// speak the participant's language.
import { type JsonObject, isObject } from '../json.js'
import { t } from '../language.js'
import type { Field } from './fields.js'

/** Up to this many digits, comparing as floating point is exact. */
const MOST_DIGITS = 15
const MOST_CHARACTERS = 100_000

class Wrong extends Error {}

function wrong(message: string): never {
  throw new Wrong(message)
}

export interface Reading {
  /** The valid answers, encoded for the log. An optional one that was left out is null. */
  values: JsonObject
  errors: Record<string, string>
}

export function readAnswers(fields: Record<string, Field>, given: JsonObject): Reading {
  const reading: Reading = { values: {}, errors: {} }
  for (const [name, field] of Object.entries(fields)) {
    try {
      reading.values[name] = readAnswer(field, Object.hasOwn(given, name) ? given[name] : null)
    } catch (error) {
      if (!(error instanceof Wrong)) throw error
      reading.errors[name] = error.message
    }
  }
  return reading
}

function readAnswer(field: Field, given: unknown): unknown {
  const empty = (given ?? '') === '' || (typeof given === 'string' && !given.trim())
  if (field.type === 'boolean')
    return given === true || (field.optional ? false : wrong(t('Please tick this box to go on.')))
  if (field.type === 'boundedChoice') return readTicks(field, empty ? [] : [given].flat())
  if (empty) return field.optional ? null : wrong(t('Please answer this question.'))

  switch (field.type) {
    case 'radio':
    case 'select':
      return readChoice(field, given)
    case 'file':
      return readFile(given)
    case 'decimal':
    case 'decimalRange':
      return { $decimal: readNumber(field, given) }
    case 'integer':
    case 'likert':
    case 'float':
    case 'floatRange':
      return Number(readNumber(field, given))
    default:
      return readText(field, typeof given === 'string' ? given : misshapen())
  }
}

function misshapen(): never {
  return wrong(t('Please write this in the form that is asked for.'))
}

function readChoice({ choices = [] }: Field, given: unknown): unknown {
  const values = choices.map(([value]) => value)
  return (
    values.find((value) => value === given) ??
    values.find((value) => String(value) === given) ??
    wrong(t('Please answer this question.'))
  )
}

function readTicks(field: Field, given: unknown[]): unknown[] {
  const { min = field.optional ? 0 : 1, max = Infinity } = field
  const ticks = [...new Set(given.map((one) => readChoice(field, one)))]
  if (ticks.length < min && (ticks.length || !field.optional))
    wrong(t('Please choose at least {n}.', { n: min }))
  return ticks.length > max ? wrong(t('Please choose at most {n}.', { n: max })) : ticks
}

/** Gives the number as text, without needless zeros. */
function readNumber({ type, min, max, step }: Field, given: unknown): string {
  const typed = typeof given === 'string' || typeof given === 'number' ? String(given) : ''
  // A comma before exactly three digits could also be a separator of thousands, so it is refused.
  const text = typed
    .normalize('NFKC')
    .trim()
    .replace('−', '-')
    .replace(/(?<=^[+-]?0),|,(?!\d{3}$)/, '.')
  const [, sign, whole = '', part = ''] = /^([+-]?)(?=\.?\d)0*(\d*)(?:\.(\d*))?$/.exec(text) ?? []
  const fraction = part.length > 100 ? part : part.replace(/0+$/, '')
  const inexact = !type.startsWith('float') && whole.length + fraction.length > MOST_DIGITS
  const value = Number(text)
  if (sign === undefined || inexact || !Number.isFinite(value)) wrong(t('Please enter a number.'))
  if (fraction && (type === 'integer' || type === 'likert'))
    wrong(t('Please enter a whole number.'))
  if (value < min!) wrong(t('Please enter {n} or more.', { n: min }))
  if (value > max!) wrong(t('Please enter {n} or less.', { n: max }))
  const steps = step ? (value - (min ?? 0)) / step : 0
  if (Math.abs(steps - Math.round(steps)) > 1e-9) misshapen()
  return `${value < 0 ? '-' : ''}${whole || '0'}${fraction && `.${fraction}`}`
}

function readText({ type, min = 0, max = MOST_CHARACTERS }: Field, given: string): string {
  const text = given.replace(/\r\n?/g, '\n')
  const code = text.replace(/\s/g, '').toUpperCase()
  switch (type) {
    case 'email':
      return text.length < 255 && /^[^\s@]+@[^\s@.]+(\.[^\s@.]+)+$/.test(text.trim())
        ? text.trim()
        : wrong(t('Please enter an e-mail address, such as name@example.org.'))
    case 'iban':
      return isIban(code) ? code : misshapen()
    case 'bic':
      return /^[A-Z\d]{4}[A-Z]{2}[A-Z\d]{2}([A-Z\d]{3})?$/.test(code) ? code : misshapen()
    case 'date':
      return new Date(`${code}T00:00Z`).toJSON()?.slice(0, 10) === code ? code : misshapen()
  }
  const { length } = [...text]
  if (length < min) wrong(t('Please write at least {n} characters.', { n: min }))
  return length > max ? wrong(t('Please write at most {n} characters.', { n: max })) : text
}

function isIban(code: string): boolean {
  if (!/^[A-Z]{2}\d{2}[A-Z\d]{11,30}$/.test(code)) return false
  const digits = [...(code.slice(4) + code.slice(0, 4))].map((mark) => Number.parseInt(mark, 36))
  return BigInt(digits.join('')) % 97n === 1n
}

function readFile(given: unknown): JsonObject {
  const { name, type, base64 } = isObject(given) ? given : misshapen()
  if (typeof name !== 'string' || typeof base64 !== 'string' || /[^\w+/=]/.test(base64)) misshapen()
  const size = Math.floor((base64.replaceAll('=', '').length * 3) / 4)
  return { name, type: typeof type === 'string' ? type : '', size, base64 }
}
