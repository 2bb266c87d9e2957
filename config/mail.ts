import { defineConfig, transports } from '@adonisjs/mail'
import type { InferMailers } from '@adonisjs/mail/types'
import { OutboxTransport } from '#app/mails/outbox_transport'
import { smtpOptions } from '#app/mails/smtp'
import { services } from '#start/services'
import { settings } from '#start/settings'

const mailConfig = defineConfig({
  default: 'site',
  from: { address: settings.mailFrom, name: 'Studyhall' },
  mailers: {
    site: services.smtp ? transports.smtp(smtpOptions(services.smtp)) : () => new OutboxTransport(),
  },
})

export default mailConfig

declare module '@adonisjs/mail/types' {
  export interface MailersList extends InferMailers<typeof mailConfig> {}
}
