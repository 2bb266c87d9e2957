import type { SMTPConfig } from '@adonisjs/mail/types'

export function smtpOptions(url: URL): SMTPConfig & { port: number } {
  const secure = url.protocol === 'smtps:'
  const [user, pass] = [url.username, url.password].map(decodeURIComponent)
  return {
    host: url.hostname.replace(/[[\]]/g, ''),
    port: Number(url.port) || (secure ? 465 : 587),
    secure,
    // A password never travels in the clear.
    ...(user && { auth: { type: 'login', user, pass }, requireTLS: true }),
    connectionTimeout: 10_000,
    greetingTimeout: 10_000,
    socketTimeout: 60_000,
  }
}
