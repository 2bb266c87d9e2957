import type { HttpContext } from '@adonisjs/core/http'
import db from '@adonisjs/lucid/services/db'
import { playerUrl, portalUrl, readHost } from '#app/site/addresses'
import { readiness } from '#app/site/readiness'

/** The two routes that answer on every host. */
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
    await db.rawQuery('select 1')
    response
      .status(readiness.ready ? 200 : 503)
      .json({ status: readiness.ready ? 'ready' : 'starting' })
  }
}
