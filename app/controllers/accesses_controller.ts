import type { HttpContext } from '@adonisjs/core/http'
import { accesses, describeAccess } from '#app/consent/accesses'
import { pageOf, queryText, search } from '#app/site/lists'
import { type List, PAGE_SIZE, listOf } from '#controllers/api/shapes'
import User from '#models/user'

/** Who has seen participants' data: in one study or, for a site admin, anywhere. */
export default class AccessesController {
  async index({ request, session, study, view }: HttpContext): Promise<List | string> {
    const query = accesses()
    if (study) query.where('study_id', study.id)
    const text = queryText(request, 'q')
    if (text)
      query.where((any) =>
        any
          .where('session', text)
          .orWhereIn('user_id', search(User.query().select('id'), ['name', 'email'], text))
      )
    const page = await pageOf(query, request, PAGE_SIZE)
    if (session)
      return view.render(study ? 'studies/accesses' : 'admin/accesses', { page, describeAccess })
    return listOf(page, (row) => ({
      ...{
        user: row.user.email,
        what: describeAccess(row),
        address: row.address,
        token: row.token,
      },
      ...{ study: row.study?.uuid ?? null, session: row.session, created_at: row.createdAt },
    }))
  }
}
