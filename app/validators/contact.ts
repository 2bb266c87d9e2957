import vine from '@vinejs/vine'
import { PAYMENT_STATUSES, SESSION_STATUSES } from '#app/contact/feedback'
import { PURPOSES } from '#app/contact/messages'
import { oneOf, requiredText, text } from '#validators/fields'

/** Ids come as ticked boxes, or pasted from a spreadsheet's column or row. */
function ids(value: unknown): unknown {
  return value === undefined
    ? undefined
    : [value]
        .flat()
        .flatMap((item) =>
          typeof item === 'string' ? item.split(/[\s,;"]+/).filter(Boolean) : item
        )
}

export const feedbackValidator = vine.create({ comment: requiredText(5000) })

export const statusValidator = vine.create({
  payment_status: oneOf({ '': 'None', ...PAYMENT_STATUSES }).optional(),
  session_status: oneOf({ '': 'None', ...SESSION_STATUSES }).optional(),
  star: vine.boolean().optional(),
})

export const messageValidator = vine.create({
  purpose: oneOf(PURPOSES),
  subject: requiredText(200),
  body: requiredText(20_000),
  recipients: vine.array(text(100)).parse(ids).maxLength(2000).optional(),
  everyone: vine.boolean().optional(),
})
