import { text } from 'node:stream/consumers'
import { SMTPServer } from 'smtp-server'
import { certificate } from '#tests/servers/git'
import { freePort, listen } from '#tests/servers/processes'
import { eventually } from '#tests/support/scratch'

const PASSWORD = 'p@ss/word'

function unquote(raw) {
  return raw
    .replaceAll('?=\r\n =?UTF-8?Q?', '')
    .replace(/=\?UTF-8\?Q\?(.*)\?=/g, (_, words) => words.replaceAll('_', ' '))
    .replaceAll('=\r\n', '')
    .replace(/=([\dA-F]{2})/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)))
}

/** A mail server that asks for STARTTLS and a password. */
export async function newMailServer() {
  const port = await freePort()
  const { key, cert } = certificate()
  const inbox = []
  let server
  const smtp = {
    url: `smtp://portal:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}`,
    inbox,
    matching: (pattern) => inbox.filter(({ body }) => pattern.test(body)),
    next: (pattern, seen = 0) => eventually(() => smtp.matching(pattern)[seen], 90),
    down: () => new Promise((resolve) => server.close(resolve)),
    async up() {
      server = new SMTPServer({
        ...{ key, cert, closeTimeout: 50, disableReverseLookup: true },
        onAuth: ({ username, password }, _, done) =>
          password === PASSWORD
            ? done(null, { user: username })
            : done(new Error('Wrong password')),
        onData: (stream, { envelope }, done) =>
          text(stream).then((raw) => {
            inbox.push({ to: envelope.rcptTo[0].address, body: unquote(raw) })
            done()
          }, done),
      })
      // A killed worker drops its connection.
      server.on('error', () => {})
      await listen(server.server, port)
    },
  }
  await smtp.up()
  return smtp
}
