import { MailResponse } from '@adonisjs/mail'
import type { MailTransportContract, NodeMailerMessage } from '@adonisjs/mail/types'
import OutboxMail from '#models/outbox_mail'

/** Keeps mail for the outbox page, on a site that has no mail server. */
export class OutboxTransport implements MailTransportContract {
  async send(message: NodeMailerMessage): Promise<MailResponse<unknown>> {
    const to = (message.to ?? []).map((item) => (typeof item === 'string' ? item : item.address))
    const messageId = message.messageId!
    const headers = (message.headers ?? {}) as Record<string, string>
    await OutboxMail.firstOrCreate(
      { messageId },
      {
        recipient: to.join(', '),
        subject: message.subject ?? '',
        text: String(message.text ?? ''),
        headers,
      }
    )
    return new MailResponse(messageId, { from: false, to }, undefined)
  }
}
