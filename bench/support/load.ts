import { connect } from 'node:net'

export const percentile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.max(Math.ceil(share * values.length) - 1, 0)]

/**
 * One connection for each session, each sending its next frame as soon as the last is acknowledged.
 * It writes HTTP by hand, because a full client would take more of the machine than the server does.
 */
export async function saveLoad(sessions, { warmUpMs = 2000, ms = 5000, until = undefined } = {}) {
  const from = performance.now() + warmUpMs
  const times = []
  let over = false
  void (until ?? new Promise((resolve) => setTimeout(resolve, warmUpMs + ms))).finally(
    () => (over = true)
  )

  const run = (session) =>
    new Promise((resolve, reject) => {
      const socket = connect({ port: session.port, host: '127.0.0.1', noDelay: true }).on(
        'error',
        reject
      )
      let [sent, reply] = [0, '']
      function send() {
        const seq = ++session.seq
        const body = `{"events":[{"seq":${seq},"type":"frame","frame":"${seq}-text","data":{"answer":${seq},"rt":812}}]}`
        sent = performance.now()
        socket.write(
          `POST /play/v1/sessions/${session.id}/events HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer ${session.token}\r\n` +
            `Content-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n${body}`
        )
      }
      socket.setEncoding('latin1').on('data', (text) => {
        if (!(reply += text).endsWith('}')) return
        if (!reply.endsWith(`{"acknowledged":${session.seq}}`)) return reject(new Error(reply))
        reply = ''
        if (sent > from) times.push(performance.now() - sent)
        if (over) resolve(socket.destroy())
        else send()
      })
      send()
    })
  await Promise.all(sessions.map(run))
  return {
    rate: Math.round((1000 * times.length) / (performance.now() - from)),
    p99: percentile(times, 0.99),
  }
}
