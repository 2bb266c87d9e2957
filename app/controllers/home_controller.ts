import type { HttpContext } from '@adonisjs/core/http'
import db from '@adonisjs/lucid/services/db'
import { playerUrl, portalUrl, readHost } from '#app/site/addresses'
import { readMetrics, registry } from '#app/site/metrics'
import { readiness } from '#app/site/readiness'

/** The routes that answer on every host. */
export default class HomeController {
  show({ request, response }: HttpContext): void {
    const host = readHost(request.header('host'))
    const target =
      host.name === 'study' && host.kind === 'deploy'
        ? playerUrl(host.uuid, 'deploy')
        : portalUrl('/studies/')
    response.redirect(target, true)
  }

  async health({ response }: HttpContext): Promise<void> {
    const answers = await db.rawQuery('select 1').then(
      () => true,
      () => false
    )
    const status = !readiness.ready ? 'starting' : answers ? 'ready' : 'no database'
    response.status(status === 'ready' ? 200 : 503).json({ status })
  }

  async metrics({ response }: HttpContext): Promise<void> {
    response.header('content-type', registry.contentType).send(await readMetrics())
  }
}
