import { Decimal as Library } from 'decimal.js'

/** Exact decimals, which are never written with an exponent. */
export const Decimal = Library.clone({ precision: 34, toExpNeg: -40, toExpPos: 40 })
export type Decimal = Library

// Left alone, `+` would join two amounts as text, and `<` would compare them as text.
Object.defineProperty(Decimal.prototype, Symbol.toPrimitive, {
  configurable: true,
  value(this: Decimal, hint: string): string | number {
    if (hint === 'default')
      throw new TypeError('A decimal cannot be used with + or ==. Write a.plus(b) or a.eq(b)')
    return hint === 'number' ? Number(this.toString()) : this.toString()
  },
})

export function decimal(value: Library.Value): Decimal {
  return new Decimal(value)
}

/** The exact sum of numbers and decimals. */
export function sum(values: Library.Value[]): Decimal {
  return values.reduce<Decimal>((total, value) => total.plus(value), decimal(0))
}
