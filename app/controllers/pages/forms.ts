import type { HttpContext, HttpResponse } from '@adonisjs/core/http'
import { findResearcher } from '#app/accounts/accounts'
import { queryText } from '#app/site/lists'
import type Study from '#models/study'
import type User from '#models/user'
import { emailValidator } from '#validators/account'

/** Ends a form's request: goes on to a page, which says what was done. */
export function done({ session, response }: HttpContext, path: string, notice?: string): void {
  if (notice) session.flash('notice', notice)
  response.redirect(path)
}

export function studyPath({ uuid }: Study, rest = ''): string {
  return `/exp/studies/${uuid}/${rest}`
}

/** The form is answered by a redirect to an external study, which may redirect again to anywhere. */
export function letFormsLeave(response: HttpResponse): void {
  const policy = String(response.getHeader('content-security-policy'))
  response.header('content-security-policy', policy.replace(/form-action [^;]*/, 'form-action *'))
}

/** A link to a form can name, in `?next=`, the page to come back to. */
export function rememberNext({ request, session }: HttpContext): void {
  const next = queryText(request, 'next')
  if (next) session.put('after_login', next)
}

/** The remembered page if it is on this site, or else `fallback`. */
export function nextPage({ session }: HttpContext, fallback: string): string {
  const wanted = String(session.pull('after_login', ''))
  return /^\/\w[\x21-\x7e]*$/.test(wanted) ? wanted : fallback
}

export function homeOf(user: User): string {
  return user.isResearcher ? '/exp/studies/' : '/studies/'
}

/** The researcher whom a form names in its `email` field. */
export async function namedResearcher({ request }: HttpContext): Promise<User> {
  const { email } = await request.validateUsing(emailValidator)
  return findResearcher(email)
}

export function saved(before: Study, after: Study): string {
  if (before.revisionId === after.revisionId || !after.amendmentState) return 'Saved.'
  return 'Saved as an amendment. Participants get the approved revision until the amendment is approved and deployed.'
}
