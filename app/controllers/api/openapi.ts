import * as z from 'zod/mini'
import { portalUrl } from '#app/site/addresses'
import type { Rule } from '#middleware/access_middleware'
import { detailsSchema } from '#protocol/details'
import type { JsonObject } from '#protocol/json'

export interface Operation {
  method: string
  path: string
  rule: Rule
  summary: string
  status?: number
  query?: string[]
  body?: { toJSONSchema(): object }
}

const text = (description: string): JsonObject => ({ type: 'string', description })

export const STUDY_BODY = {
  toJSONSchema(): object {
    const { properties } = z.toJSONSchema(detailsSchema, { io: 'input', unrepresentable: 'any' })
    return {
      type: 'object',
      properties: {
        lab: text("The lab's id. Needed for a new study"),
        protocol: { type: ['object', 'string'], description: 'The protocol, parsed or as text' },
        example: text('For a new study: the id of an example to start from'),
        upload: text('In multipart/form-data: a zip of the study folder, or a protocol file'),
        image: {
          ...text('In multipart/form-data: the picture. Null removes it'),
          type: ['string', 'null'],
        },
        base_revision: text('Refuses the change with 409 unless this is the newest revision'),
        ...properties,
      },
    }
  },
}

const ERRORS = {
  description:
    '401 no valid token, 403 not permitted, 404 unknown or hidden, 409 wrong state, 413 too large, 422 invalid, 429 too often',
  content: {
    'application/json': {
      schema: {
        type: 'object',
        properties: {
          errors: {
            type: 'array',
            items: {
              type: 'object',
              required: ['message'],
              properties: { message: text('The cause'), field: text('The place') },
            },
          },
        },
      },
    },
  },
}

/** The API's description, made from the table that also makes its routes. */
export function describeApi(operations: Operation[]): JsonObject {
  const paths: Record<string, JsonObject> = {}
  for (const { method, path, rule, summary, status = 200, query = [], body } of operations) {
    const template = `/${path.replace(/:(\w+)/g, '{$1}').replace('*', '{path}')}`
    const parameter = (name: string, place: string): JsonObject => ({
      name,
      in: place,
      required: place === 'path',
      schema: { type: 'string' },
    })
    paths[template] = {
      ...paths[template],
      [method.toLowerCase()]: {
        summary,
        'x-access': rule,
        'parameters': [
          ...[...template.matchAll(/{(\w+)}/g)].map(([, name]) => parameter(name, 'path')),
          ...query.map((name) => parameter(name, 'query')),
        ],
        'requestBody': body && { content: { 'application/json': { schema: body.toJSONSchema() } } },
        'responses': {
          [status]: { description: summary },
          default: { $ref: '#/components/responses/errors' },
        },
      },
    }
  }
  return {
    openapi: '3.1.0',
    info: { title: "Studyhall researchers' API", version: '1' },
    servers: [{ url: portalUrl('/admin/api/v1') }],
    security: [{ token: [] }],
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      responses: { errors: ERRORS },
    },
    paths,
  }
}
