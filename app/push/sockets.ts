import type { IncomingMessage, Server } from 'node:http'
import { type WebSocket, WebSocketServer } from 'ws'
import { type Host, readHost } from '#app/site/addresses'
import { settings } from '#start/settings'

const PING_MS = 7000

export interface Caller {
  request: IncomingMessage
  /** What the route's pattern captured. */
  params: string[]
  /** The host of the page that opened the socket. A program has none. */
  origin?: Host
}

/** Like any other route, it has to check for itself who may use it. */
export type SocketRoute = [path: RegExp, accept: (socket: WebSocket, caller: Caller) => void]

/** Serves WebSockets on the play host, to its own pages and to programs, and drops those that fall silent. */
export function serveSockets(server: Server, routes: SocketRoute[]): { close(): void } {
  const sockets = new WebSocketServer({ noServer: true, maxPayload: settings.limits.eventBytes })
  /** For how many rounds of pings each has been silent. */
  const silent = new WeakMap<WebSocket, number>()

  server.on('upgrade', (request, stream, head) => {
    const [path] = request.url!.split('?')
    const route = routes.find(([pattern]) => pattern.test(path))
    const { host, origin: page } = request.headers
    const origin = page === undefined ? undefined : readHost(URL.parse(page)?.host ?? '')
    const status =
      !route || readHost(host).name === 'portal'
        ? '404 Not Found'
        : origin?.name === 'portal' && '403 Forbidden'
    if (status)
      return void stream
        .on('error', () => {})
        .end(`HTTP/1.1 ${status}\r\nConnection: close\r\n\r\n`)

    sockets.handleUpgrade(request, stream, head, (socket) => {
      // An error closes the socket, which is all that there is to do about it.
      socket.on('error', () => {})
      for (const sign of ['pong', 'message']) socket.on(sign, () => silent.delete(socket))
      route![1](socket, { request, origin, params: route![0].exec(path)!.slice(1) })
    })
  })

  const pinging = setInterval(() => {
    for (const socket of sockets.clients) {
      const rounds = silent.get(socket) ?? 0
      silent.set(socket, rounds + 1)
      if (rounds === 1) socket.ping()
      if (rounds > 1) socket.terminate()
    }
  }, PING_MS)

  return {
    close() {
      clearInterval(pinging)
      sockets.close()
      for (const socket of sockets.clients) socket.terminate()
    },
  }
}
