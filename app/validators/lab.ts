import vine from '@vinejs/vine'
import { LAB_ROLES } from '#app/permissions/roles'
import { emptyOr, oneOf, requiredText, text } from '#validators/fields'

const details = {
  institution: text(255).optional(),
  principal_investigator_name: text(255).optional(),
  contact_email: text(254)
    .use(
      emptyOr({
        pattern: /^[^\s@]+@[^\s@]+$/,
        message: 'Enter an e-mail address, such as lab@example.org.',
      })
    )
    .optional(),
  lab_website: text(2000)
    .use(
      emptyOr({ pattern: /^https?:\/\/\S+$/i, message: 'The website has to start with https://.' })
    )
    .optional(),
  description: text(5000).optional(),
}

export const newLabValidator = vine.create({ name: requiredText(255), ...details })

export const labChangesValidator = vine.create({
  name: requiredText(255).optional(),
  ...details,
  slug: text(60)
    .toLowerCase()
    .use(
      emptyOr({
        pattern: /^[a-z\d]+(-[a-z\d]+)*$/,
        message: 'The short name can hold only letters, digits and hyphens.',
      })
    )
    .optional(),
  approved: vine.boolean().optional(),
  newcomer_role: vine
    .enum(['guest', 'readonly'] as const)
    .parse((value) => (value === '' ? null : value))
    .nullable()
    .optional(),
})

export const labRoleValidator = vine.create({ role: oneOf(LAB_ROLES) })
