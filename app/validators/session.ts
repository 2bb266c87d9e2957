import type { HttpRequest } from '@adonisjs/core/http'
import vine from '@vinejs/vine'
import { invalid } from '#app/exceptions/refusal'
import { queryText } from '#app/site/lists'
import { RULINGS } from '#models/consent_ruling'
import { requiredText, text, whole } from '#validators/fields'

const entryParameters = () =>
  vine
    .record(text(2000))
    .maxLength(50)
    .validateKeys((keys, field) => {
      if (keys.some((key) => key.length > 100))
        field.report('The name of a parameter can be at most 100 characters long.', 'keys', field)
    })

export const rulingValidator = vine.create({
  ruling: vine.enum(RULINGS),
  comment: text(5000).optional(),
})

export const entryValidator = vine.create({ parameters: entryParameters() })

export const startValidator = vine.create({
  parameters: entryParameters().optional(),
  language: text(100).optional(),
  cookies: vine.boolean().optional(),
  ticket: text(100).optional(),
  study: text(100).optional().requiredIfMissing('ticket'),
})

export const recordingValidator = vine.create({
  frame: requiredText(1000),
  consent: vine.boolean(),
  type: vine.enum(['video/webm', 'video/mp4', 'audio/webm', 'audio/mp4', 'audio/ogg']),
})

export const finishValidator = vine.create({ chunks: whole(0, 1e9) })

/** A query parameter that is one of a list, and by default its first. */
export function queryChoice<T extends string>(
  request: HttpRequest,
  name: string,
  choices: readonly T[]
): T {
  const value = queryText(request, name) || choices[0]
  const choice = choices.find((item) => item === value)
  if (!choice) throw invalid(`The ${name} has to be one of: ${choices.join(', ')}.`, name)
  return choice
}
