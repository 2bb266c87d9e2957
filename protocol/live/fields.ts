import type { Decimal } from '../server/money.js'

export type ChoiceValue = string | number | boolean

export const FIELD_TYPES = [
  ...['string', 'textArea', 'email', 'iban', 'bic', 'date', 'boolean', 'file'],
  ...['integer', 'decimal', 'float', 'decimalRange', 'floatRange'],
  ...['radio', 'select', 'likert', 'boundedChoice'],
] as const
export type FieldType = (typeof FIELD_TYPES)[number]

/** A field as the server checks it and the player shows it. */
export interface Field {
  type: FieldType
  label: string
  hint?: string
  optional?: boolean
  /** Of a number, of a text's length, or of how many are ticked. */
  min?: number
  max?: number
  step?: number
  /** A slider shows its handle before it is touched. */
  anchoring?: boolean
  choices?: [ChoiceValue, string][]
  minLabel?: string
  maxLabel?: string
}

interface Common {
  label: string
  hint?: string
  optional?: boolean
}
type Bounds = { min?: number | Decimal; max?: number | Decimal }
type Ends = { minLabel?: string; maxLabel?: string }
type Slider = Required<Bounds> & Ends & { step?: number | Decimal; anchoring?: boolean }
type Choices = { choices: readonly (ChoiceValue | readonly [ChoiceValue, string])[] }

function kind<Options = unknown>(type: FieldType, usual: Partial<Field> = {}) {
  return (options: Common & Options): Field => {
    const { choices, min, max, step, ...rest } = { ...usual, ...options } as Field
    const [least, most, by] = [min, max, step].map((n) => (n === undefined ? n : Number(n)))
    return {
      ...{ ...rest, type, min: least, max: most, step: by },
      choices: choices?.map((one) => (Array.isArray(one) ? one : [one, String(one)])),
    }
  }
}

export const field = {
  string: kind<Bounds>('string'),
  textArea: kind<Bounds>('textArea'),
  email: kind('email'),
  iban: kind('iban'),
  bic: kind('bic'),
  /** Stored as text, such as 2031-05-17. */
  date: kind('date'),
  /** A box to tick. It has to be ticked unless it is optional. */
  boolean: kind('boolean'),
  /** Always a stealth field: `{name, type, size, base64}`. */
  file: kind('file'),
  integer: kind<Bounds>('integer'),
  decimal: kind<Bounds>('decimal'),
  float: kind<Bounds>('float'),
  decimalRange: kind<Slider>('decimalRange', { step: 1, anchoring: true }),
  floatRange: kind<Slider>('floatRange', { step: 1, anchoring: true }),
  radio: kind<Choices>('radio'),
  select: kind<Choices>('select'),
  likert: kind<Bounds & Ends>('likert', { min: 1, max: 7 }),
  /** From `min` to `max` ticks, stored as a list. */
  boundedChoice: kind<Choices & Bounds>('boundedChoice'),
} satisfies Record<FieldType, unknown>
