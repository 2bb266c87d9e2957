import { randomUUID } from 'node:crypto'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { enqueue } from '#app/queue/enqueue'
import type User from '#models/user'
import { settings } from '#start/settings'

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
export async function post(
  trx: TransactionClientContract,
  to: User[],
  mail: Letter
): Promise<void> {
  const addresses = new Set(to.filter((user) => user.isActive).map((user) => user.email))
  for (const address of addresses) {
    const id = `<${randomUUID()}@${settings.appUrl.hostname}>`
    await enqueue(trx, 'mail', { ...mail, id, to: address })
  }
}
