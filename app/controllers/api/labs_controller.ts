import type { HttpContext } from '@adonisjs/core/http'
import { createLab, findLabs, updateLab } from '#app/labs/labs'
import { pageOf, queryText } from '#app/site/lists'
import { type List, PAGE_SIZE, labShape, listOf } from '#controllers/api/shapes'
import { labChangesValidator, newLabValidator } from '#validators/lab'

export default class ApiLabsController {
  async index({ request, user, held }: HttpContext): Promise<List> {
    return listOf(
      await pageOf(findLabs(user, held, queryText(request, 'q')), request, PAGE_SIZE),
      labShape
    )
  }

  async store({ request, response, user }: HttpContext): Promise<void> {
    response.created(labShape(await createLab(await request.validateUsing(newLabValidator), user)))
  }

  show({ lab }: HttpContext): object {
    return labShape(lab)
  }

  async update({ request, lab, user }: HttpContext): Promise<object> {
    await updateLab(lab, await request.validateUsing(labChangesValidator), user)
    return labShape(lab)
  }
}
