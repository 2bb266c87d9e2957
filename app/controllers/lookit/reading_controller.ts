import type { HttpContext } from '@adonisjs/core/http'
import { found, notFound } from '#app/exceptions/refusal'
import { apiRoot, paging, reply } from '#app/lookit_api/documents'
import { RESOURCES, type Resource, logReading } from '#app/lookit_api/resources'
import { Shapes, asResponses } from '#app/lookit_api/shapes'
import { byUuid, countOf } from '#app/site/lists'
import type { NamedRow } from '#models/row'

export default class LookitReadingController {
  async index(ctx: HttpContext): Promise<void> {
    const { viewer, request, params } = ctx
    const resource = resourceOf(ctx)
    if (params.study)
      found(
        (await viewer.studies(false).where(byUuid(params.study)).first()) ??
          (await resource.rows(viewer, request, true).first())
      )
    const { offset, size, links } = paging(
      request,
      await countOf(resource.rows(viewer, request, true))
    )
    const rows = await resource.rows(viewer, request, true).offset(offset).limit(size)
    reply(ctx, { links, data: await shaped(ctx, resource, rows) })
  }

  async show(ctx: HttpContext): Promise<void> {
    const { viewer, request, params } = ctx
    const resource = resourceOf(ctx)
    const { session } = viewer
    if (resource.shape === 'child' && session && !session.profileId && params.id === session.uuid) {
      return reply(ctx, { data: shapesFor(ctx).standIn(session) })
    }
    const row = found(await resource.rows(viewer, request, false).where(byUuid(params.id)).first())
    const [data] = await shaped(ctx, resource, [row])
    reply(ctx, { data })
  }

  /** One child's sessions in one study, unpaged. */
  async pastSessions(ctx: HttpContext): Promise<void> {
    const { viewer, params } = ctx
    const { id, studyId, profileId, mode } = found(
      await viewer.sessions().where(byUuid(params.id)).first()
    )
    const rows = await asResponses(
      viewer.sessions().where(profileId ? { studyId, profileId, mode } : { id })
    )
    reply(ctx, { data: await shaped(ctx, RESOURCES.responses, rows) })
  }
}

export function shapesFor({ viewer, request }: HttpContext): Shapes {
  return new Shapes(viewer, apiRoot(request))
}

/** The resource is the last fixed word of the route. */
function resourceOf({ route, viewer }: HttpContext): Resource {
  const resource = RESOURCES[route!.pattern.split('/').findLast((word) => !word.startsWith(':'))!]
  if (viewer.session && !resource.onPlayHost) throw notFound()
  return resource
}

async function shaped(ctx: HttpContext, resource: Resource, rows: NamedRow[]): Promise<unknown[]> {
  await logReading(ctx.viewer, resource, rows, ctx.request.url(true))
  const shape = shapesFor(ctx)[resource.shape] as (row: NamedRow) => unknown
  const data = []
  for (const row of rows) data.push(await shape(row))
  return data
}
