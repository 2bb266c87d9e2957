import type { Field } from '#protocol/live/fields'
import type { Random } from '#protocol/random'

const TEXTS: Partial<Record<Field['type'], string>> = {
  email: 'simulated@example.org',
  // The example from the IBAN standard, which is nobody's account.
  iban: 'GB82WEST12345698765432',
  bic: 'TESTGB2L',
}

/** An answer that the field accepts. */
export function usualAnswer(field: Field, random: Random): unknown {
  const { type, choices = [], step } = field
  const low = field.min ?? Math.min(0, (field.max ?? 0) - 10)
  const high = field.max ?? Math.max(low, 0) + 100
  switch (type) {
    case 'boolean':
      return !field.optional || random.float() < 0.5
    case 'radio':
    case 'select':
      return random.pick(choices)[0]
    case 'boundedChoice': {
      const ticks = random.int(field.min ?? 1, Math.min(field.max ?? Infinity, choices.length))
      return random.shuffle(choices.map(([value]) => value)).slice(0, ticks)
    }
    case 'integer':
    case 'likert':
      return random.int(Math.ceil(low), Math.floor(high))
    case 'decimal':
    case 'float':
    case 'decimalRange':
    case 'floatRange': {
      const unit = step ?? 0.01
      const steps = random.int(0, Math.floor((high - low) / unit + 1e-9))
      return Math.min(Number((low + steps * unit).toPrecision(14)), high)
    }
    case 'date':
      return new Date(Date.UTC(2000, 0, random.int(1, 7000))).toISOString().slice(0, 10)
    case 'file':
      return { name: 'simulated.txt', type: 'text/plain', base64: btoa('Simulated') }
    default:
      return TEXTS[type] ?? 'Simulated'.padEnd(field.min ?? 0, '.').slice(0, field.max)
  }
}
