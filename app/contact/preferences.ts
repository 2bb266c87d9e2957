import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { type Letter, post } from '#app/mails/post'
import { portalUrl } from '#app/site/addresses'
import { phrase, speaker } from '#app/site/language'
import type User from '#models/user'

/** The kinds of mail that a family can turn off, under Lookit's names. */
export const PREFERENCES = {
  email_new_studies: {
    field: 'emailNewStudies',
    label: phrase('A new study suits one of my children'),
  },
  email_next_session: {
    field: 'emailNextSession',
    label: phrase('It is time for the next session of a study'),
  },
  email_study_updates: {
    field: 'emailStudyUpdates',
    label: phrase('There is news of a study that we took part in'),
  },
  email_response_questions: {
    field: 'emailResponseQuestions',
    label: phrase('A lab has feedback or a question about a session'),
  },
} as const

export type Preference = keyof typeof PREFERENCES

export function preferencesOf(user: User): Record<string, boolean> {
  return Object.fromEntries(
    Object.entries(PREFERENCES).map(([name, { field }]) => [name, user[field]])
  )
}

export async function setPreferences(user: User, wanted: string[]): Promise<void> {
  for (const [name, { field }] of Object.entries(PREFERENCES)) user[field] = wanted.includes(name)
  await user.save()
}

export function postToFamily(
  trx: TransactionClientContract,
  user: User,
  mail: Letter,
  replyTo?: string
): Promise<void> {
  return post(trx, [user], forFamily(user, mail, replyTo))
}

/** Adds the way to stop such mail. */
export function forFamily(user: User, mail: Letter, replyTo?: string): Letter {
  const link = portalUrl(`/account/unsubscribe/${user.unsubscribeToken}/`)
  const footer = speaker(user.language).t('To get no more mail like this, open {link}', { link })
  const headers = {
    'List-Unsubscribe': `<${link}>`,
    'List-Unsubscribe-Post': 'List-Unsubscribe=One-Click',
    ...(replyTo && { 'Reply-To': replyTo }),
  }
  return { ...mail, text: `${mail.text}\n\n-- \n${footer}`, headers }
}
