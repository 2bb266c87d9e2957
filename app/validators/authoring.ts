import type { HttpRequest } from '@adonisjs/core/http'
import vine from '@vinejs/vine'
import { invalid } from '#app/exceptions/refusal'
import type { FileChanges } from '#app/studies/file_changes'
import { onDisk } from '#app/study_files/open'
import { inMemory } from '#app/study_files/trial_files'
import { isObject } from '#protocol/json'
import { requiredText, text, whole } from '#validators/fields'

const codes = () => vine.array(text(60)).maxLength(200).optional()

export const sceneValidator = vine.create({
  seed: whole(0, 2 ** 31 - 1).optional(),
  age_days: whole(0, 45_000).optional(),
  child: vine
    .object({
      name: text(100).optional(),
      gender: text(10).optional(),
      languages: codes(),
      conditions: codes(),
    })
    .optional(),
  conditions: vine.record(whole(0, 100_000)).maxLength(50).optional(),
  frame: text(1000).optional(),
})

export const commentValidator = vine.create({
  text: requiredText(10_000),
  field: text(100).optional(),
  frame: text(1000).optional(),
  file: text(1000).optional(),
})

export const resolutionValidator = vine.create({ resolved: vine.boolean() })
export const restorationValidator = vine.create({ base_revision: text(64).optional() })
export const rollbackValidator = vine.create({ revision: requiredText(64) })

export const FILES_BODY = {
  toJSONSchema: (): object => ({
    type: 'object',
    required: ['files'],
    properties: {
      files: {
        type: 'object',
        description:
          'By path: the new text, null to remove the file or, in multipart/form-data, {"part": the name of the part that holds it}',
        additionalProperties: { type: ['string', 'null', 'object'] },
      },
      details: { type: 'object', description: 'Details to change in the same revision' },
      base_revision: {
        type: 'string',
        description: 'Refuses the change with 409 unless this is the newest revision',
      },
    },
  }),
}

/** A multipart body has to send an object as JSON text. */
export function objectField(request: HttpRequest, name: string): Record<string, unknown> {
  let value: unknown = request.body()[name] ?? {}
  try {
    if (typeof value === 'string') value = JSON.parse(value)
  } catch {
    // Refused below, as a text.
  }
  if (isObject(value)) return value
  throw invalid(`"${name}" has to be an object.`, name)
}

export function fileChanges(request: HttpRequest): FileChanges {
  const changes: FileChanges = new Map()
  for (const [path, given] of Object.entries(objectField(request, 'files'))) {
    const part =
      isObject(given) && /^\w+$/.test(String(given.part)) && request.file(String(given.part))
    if (given === null) changes.set(path, null)
    else if (typeof given === 'string') changes.set(path, inMemory({ file: path, text: given }))
    else if (part && part.tmpPath) changes.set(path, onDisk(part.tmpPath, part.size))
    else
      throw invalid(
        `${path}: give its text, null, or {"part": …} with a part of that name.`,
        'files'
      )
  }
  return changes
}
