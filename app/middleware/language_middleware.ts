import type { HttpContext } from '@adonisjs/core/http'
import type { NextFn } from '@adonisjs/core/types/http'
import { type Speaker, languageIn, speaker } from '#app/site/language'
import { queryText } from '#app/site/lists'

declare module '@adonisjs/core/http' {
  export interface HttpContext {
    /** Set on participants' pages. */
    speaker: Speaker
  }
}

const COOKIE = 'language'

/** Speaks the language that was last chosen, or else the account's, or else the browser's. */
export default class LanguageMiddleware {
  async handle(ctx: HttpContext, next: NextFn): Promise<void> {
    const { request, response, visitor } = ctx
    const chosen = languageIn(queryText(request, 'lang'))
    if (chosen) {
      response.cookie(COOKIE, chosen, { maxAge: '1y' })
      await visitor?.merge({ language: chosen }).save()
    }
    const wishes = [chosen, visitor?.language, request.cookie(COOKIE), ...request.languages()]
    ctx.speaker = speaker(wishes.map(languageIn).find(Boolean))
    ctx.view.share({ ...ctx.speaker, translated: true })
    await next()
  }
}
