import { CLOSED, type Message, type Reply, type Request, type View } from './messages.js'

/** The portal sends something at least every ten seconds. */
const SILENCE_MS = 25_000
const LONGEST_WAIT_MS = 3000

/** As much of a WebSocket as a browser and Node agree on. */
export interface Socket {
  send(text: string): void
  close(): void
  addEventListener(type: 'open', listener: () => void): void
  addEventListener(type: 'message', listener: (event: { data: unknown }) => void): void
  addEventListener(type: 'close', listener: (event: { code: number; reason: string }) => void): void
}

/** A session's socket. It connects again when it breaks, and repeats what has had no reply. */
export class LiveLine {
  view?: View
  /** When the page's time is up, by `performance.now()`. */
  deadline?: number
  connected = false
  /** Why the portal has closed it for good. */
  refusal?: { elsewhere: boolean; reason: string }
  #socket?: Socket
  #client = Math.random().toString(36).slice(2)
  #sent = 0
  #failures = 0
  #unanswered = new Map<number, { text: string; answer(reply: Reply): void }>()
  #listeners = new Set<(message?: Message) => void>()
  #timer?: ReturnType<typeof setTimeout>

  constructor(
    private open: () => Socket,
    private token: string
  ) {
    this.#connect()
  }

  /** Hears each message, and each change of the connection. Returns the function that stops that. */
  listen(listener: (message?: Message) => void): () => void {
    this.#listeners.add(listener)
    return () => void this.#listeners.delete(listener)
  }

  /** Once the line is refused, the reply is that the request is stale. */
  send(request: Request): Promise<Reply> {
    if (this.refusal) return Promise.resolve({ stale: true })
    const id = ++this.#sent
    const text = JSON.stringify({ ...request, id })
    if (this.connected) this.#socket!.send(text)
    return new Promise((answer) => this.#unanswered.set(id, { text, answer }))
  }

  close(): void {
    clearTimeout(this.#timer)
    const socket = this.#socket
    this.#socket = undefined
    this.connected = false
    socket?.close()
  }

  #connect(): void {
    const socket = (this.#socket = this.open())
    const ours = (): boolean => socket === this.#socket
    this.#after(SILENCE_MS, () => this.#broken())
    socket.addEventListener('open', () => {
      if (!ours()) return
      socket.send(JSON.stringify({ type: 'hello', token: this.token, client: this.#client }))
      for (const { text } of this.#unanswered.values()) socket.send(text)
      this.connected = true
      this.#tell()
    })
    socket.addEventListener('message', ({ data }) => ours() && this.#hear(JSON.parse(String(data))))
    socket.addEventListener('close', ({ code, reason }) => {
      if (!ours()) return
      if (!Object.values(CLOSED).includes(code)) return this.#broken()
      this.close()
      this.refusal = { elsewhere: code === CLOSED.elsewhere, reason }
      for (const { answer } of this.#unanswered.values()) answer({ stale: true })
      this.#tell()
    })
  }

  #hear(message: Message): void {
    this.#after(SILENCE_MS, () => this.#broken())
    if (message.type === 'view') {
      this.view = message.view
      this.deadline =
        'remaining' in this.view ? performance.now() + this.view.remaining! : undefined
    }
    if (message.type === 'chat' && this.view && 'chat' in this.view) {
      const others = this.view.chat!.filter(({ number }) => number !== message.line.number)
      this.view.chat = [...others, message.line].sort((a, b) => a.number - b.number)
    }
    if (message.type === 'reply') {
      this.#unanswered.get(message.id)?.answer(message.reply)
      this.#unanswered.delete(message.id)
    }
    if (!this.#unanswered.size) this.#failures = 0
    this.#tell(message)
  }

  #broken(): void {
    this.close()
    const wait = Math.min(200 * 2 ** this.#failures++, LONGEST_WAIT_MS) * (0.5 + Math.random())
    this.#after(wait, () => this.#connect())
    this.#tell()
  }

  #after(milliseconds: number, then: () => void): void {
    clearTimeout(this.#timer)
    this.#timer = setTimeout(then, milliseconds)
  }

  #tell(message?: Message): void {
    for (const listener of [...this.#listeners]) listener(message)
  }
}
