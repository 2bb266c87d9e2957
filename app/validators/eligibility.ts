import vine from '@vinejs/vine'
import { CONDITIONS, LANGUAGES } from '#app/accounts/profiles'
import { oneOf, text, ticked, whole } from '#validators/fields'

const WORDS: Record<string, string> = { 'female': 'f', 'male': 'm', 'other': 'o', 'n/a': 'na' }

function genderCode(value: unknown): unknown {
  return typeof value === 'string' ? (WORDS[value.toLowerCase()] ?? value.toLowerCase()) : value
}

export const candidateValidator = vine.create({
  child: vine.object({
    birthday: text(10),
    gender: vine.enum(['f', 'm', 'o', 'na']).parse(genderCode).optional(),
    gestational_age_in_weeks: whole(0, 50).optional(),
    languages: vine.array(oneOf(LANGUAGES)).parse(ticked).optional(),
    conditions: vine.array(oneOf(CONDITIONS)).parse(ticked).optional(),
    studies: vine.array(text(36)).parse(ticked).optional(),
  }),
  on: text(10).optional(),
})

export const tallyValidator = vine.create({
  tallied: vine
    .boolean()
    .parse((value) => (value === '' ? null : value))
    .nullable(),
})
