import type { HttpContext } from '@adonisjs/core/http'
import { consentQueue } from '#app/consent/rulings'
import { type Results, resultsOf } from '#app/exports/results'
import { Selection } from '#app/exports/selection'
import { countOf } from '#app/site/lists'

export default class ResultsController {
  async show({ session, study, mode, view }: HttpContext): Promise<Results | string> {
    const results = await resultsOf(new Selection(study, mode))
    return session
      ? view.render('sessions/results', {
          results,
          waiting: await countOf(consentQueue(study, mode, 'pending')),
        })
      : results
  }
}
