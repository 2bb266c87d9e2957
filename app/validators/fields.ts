import vine, { type VineEnum, type VineNumber, type VineString } from '@vinejs/vine'

function tidy(value: unknown): unknown {
  return typeof value === 'string'
    ? value.replaceAll('\0', '').replace(/\r\n?/g, '\n').toWellFormed().trim()
    : value
}

export function text(max: number): VineString {
  return vine.string().parse(tidy).maxLength(max)
}

export function requiredText(max: number): VineString {
  return text(max).minLength(1)
}

export function email(): VineString {
  return text(254).email({ allow_utf8_local_part: true, require_tld: false })
}

/** A form sends an empty field as an empty text. */
export function whole(min: number, max: number): VineNumber {
  return vine
    .number()
    .parse((value) => (value === '' ? undefined : value))
    .withoutDecimals()
    .range([min, max])
}

export function oneOf<Key extends string>(table: Record<Key, unknown>): VineEnum<Key[]> {
  return vine.enum(Object.keys(table) as Key[])
}

/** A form sends one ticked box as a text, and several as a list. */
export function ticked(value: unknown): unknown {
  return value === undefined ? undefined : [value].flat().filter((item) => item !== '')
}

/** Text that may be empty, and otherwise has to match. */
export const emptyOr = vine.createRule(
  (value, { pattern, message }: { pattern: RegExp; message: string }, field) => {
    if (value && !pattern.test(String(value))) field.report(message, 'format', field)
  }
)
