import { randomUUID } from 'node:crypto'
import { parse } from 'csv-parse/sync'
import { LiveLine } from '#protocol/live/line'
import { ApiClient } from '#tests/support/clients'

const PATIENCE_MS = 40_000

export const newName = () => `n${randomUUID().slice(0, 8)}`
export const rowsIn = ({ text }) => parse(text, { columns: true })

/** A participant without a browser, on the socket that the player uses. */
export class Visitor {
  line

  constructor(
    public playUrl,
    public admission
  ) {
    const address = `${playUrl.replace('http', 'ws')}/play/v1/sessions/${admission.id}/live`
    this.line = new LiveLine(() => new WebSocket(address), admission.token)
  }

  /** Follows a personal link as the player would, on the web process at `playUrl`. */
  static async admit(link, playUrl = new URL(link).origin) {
    const { pathname, search } = new URL(link)
    const client = new ApiClient(playUrl)
    const { location } = await client.get(playUrl + pathname + search)
    return client.must('POST', 'play/v1/sessions', { ticket: location.split('#ticket=')[1] })
  }

  static async at(link, playUrl = new URL(link).origin) {
    return new Visitor(playUrl, await Visitor.admit(link, playUrl))
  }

  get view() {
    return this.line.view
  }

  /** The page's name or, where there is none, what has become of the session. */
  get page() {
    return this.view?.name ?? this.view?.reason ?? this.view?.kind
  }

  async enter(part = 'main') {
    await this.line.send({ type: 'enter', part })
    return this
  }

  submit = (values = {}, step = this.view.step) => this.line.send({ type: 'submit', step, values })
  call = (name, data?) => this.line.send({ type: 'call', step: this.view.step, name, data })
  reach = (...pages) => this.until(() => pages.includes(this.page))
  close = () => this.line.close()

  until(holds) {
    return new Promise((resolve, reject) => {
      const end = (settle) => (stop(), clearTimeout(timer), settle())
      const look = () => holds(this.view) && end(() => resolve(this))
      const stop = this.line.listen(look)
      const late = () => reject(new Error(`${holds} never held, at ${JSON.stringify(this.view)}`))
      const timer = setTimeout(() => end(late), PATIENCE_MS)
      look()
    })
  }
}

/** The `delta` that brings a seat's deadline to some seconds from now. */
export const deltaTo = ({ deadline }, seconds) =>
  Math.ceil(seconds - (Date.parse(deadline) - Date.now()) / 1000)

/** Sends a room's form. */
export function knock(url, label?) {
  const body = String(new URLSearchParams(label === undefined ? {} : { label }))
  return new ApiClient('').send('POST', url, body, {
    'content-type': 'application/x-www-form-urlencoded',
  })
}
