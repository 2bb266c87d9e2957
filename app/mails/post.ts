import { randomUUID } from 'node:crypto'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { enqueueAll } from '#app/queue/enqueue'
import type User from '#models/user'
import { settings } from '#start/settings'

export const MAIL_JOBS = ['mail', 'announcement'] as const

/** Plain text only, so that nothing a user wrote can become markup. */
export interface Letter {
  subject: string
  text: string
  headers?: Record<string, string>
}

export function letter(subject: string, ...paragraphs: (string | false | undefined)[]): Letter {
  return { subject: subject.replace(/\s+/g, ' '), text: paragraphs.filter(Boolean).join('\n\n') }
}

/** Queues one mail for each recipient, to go out if the transaction commits. */
export function post(trx: TransactionClientContract, to: User[], mail: Letter): Promise<void> {
  const each = new Map(to.map((user) => [user.email, user]))
  return postEach(
    trx,
    [...each.values()].map((user) => [user, mail])
  )
}

export function postEach(
  trx: TransactionClientContract,
  mails: [User, Letter][],
  job: (typeof MAIL_JOBS)[number] = 'mail'
): Promise<void> {
  const payloads = mails
    .filter(([user]) => user.isActive)
    .map(([user, mail]) => ({
      ...mail,
      id: `<${randomUUID()}@${settings.appUrl.hostname}>`,
      to: user.email,
    }))
  return enqueueAll(trx, job, payloads)
}
