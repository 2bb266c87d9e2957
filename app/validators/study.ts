import type { HttpRequest } from '@adonisjs/core/http'
import vine from '@vinejs/vine'
import { ARCHIVE_KINDS } from '#app/archives/clips'
import { invalid } from '#app/exceptions/refusal'
import { STUDY_ROLES } from '#app/permissions/roles'
import type { StudyInput } from '#app/studies/draft'
import { onDisk } from '#app/study_files/open'
import { MODES } from '#models/session'
import { type JsonObject, isObject, nestsDeeper } from '#protocol/json'
import { oneOf, requiredText, text, whole } from '#validators/fields'

const small = vine.createRule((value, _options: undefined, field) => {
  if (nestsDeeper(value, 4) || JSON.stringify(value).length > 20_000) {
    field.report('The declarations are too long, or nested too deeply.', 'size', field)
  }
})

/** A list names the declarations that apply. */
function asObject(value: unknown): unknown {
  return Array.isArray(value) ? Object.fromEntries(value.map((name) => [name, true])) : value
}

export const transitionValidator = vine.create({
  name: requiredText(50),
  comment: text(10_000).optional(),
  declarations: vine.record(vine.any()).parse(asObject).use(small()).optional(),
  revision: text(64).optional(),
  override: text(10_000).optional(),
})

export const studyRoleValidator = vine.create({ role: oneOf(STUDY_ROLES) })
export const buildValidator = vine.create({ kind: vine.enum(['preview', 'deploy'] as const) })

export const playerValidator = vine.create({
  url: text(500).nullable().optional(),
  commit: text(255).nullable().optional(),
  base_revision: text(64).optional(),
})

export const archiveValidator = vine.create({
  kind: vine.enum(ARCHIVE_KINDS),
  mode: vine.enum(MODES).optional(),
})

export const ticketValidator = vine.create({
  mode: vine.enum(['preview', 'simulated'] as const).optional(),
  age_days: whole(0, 45_000).optional(),
  seed: whole(0, 2 ** 31 - 1).optional(),
})

/** The details are checked where they are applied, by the same rules as a `study.json`. */
export function studyInput(request: HttpRequest, fields: JsonObject = request.body()): StudyInput {
  if (!isObject(fields)) throw invalid('The body has to be an object.')
  const [upload, image] = ['upload', 'image'].map((name) => {
    const file = request.file(name)
    return file?.tmpPath && file.clientName
      ? { path: file.tmpPath, name: file.clientName, size: file.size }
      : undefined
  })
  return {
    fields,
    upload,
    image: image ? onDisk(image.path, image.size) : fields.image === null ? null : undefined,
  }
}
