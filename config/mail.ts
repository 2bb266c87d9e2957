import { defineConfig } from '@adonisjs/mail'
import type { InferMailers } from '@adonisjs/mail/types'
import { OutboxTransport } from '#app/mails/outbox_transport'
import { settings } from '#start/settings'

const mailConfig = defineConfig({
  default: 'outbox',
  from: { address: settings.mailFrom, name: 'Studyhall' },
  mailers: { outbox: () => new OutboxTransport() },
})

export default mailConfig

declare module '@adonisjs/mail/types' {
  export interface MailersList extends InferMailers<typeof mailConfig> {}
}
