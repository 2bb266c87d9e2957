import { request } from 'node:http'

async function read(reply) {
  const bytes = Buffer.from(await reply.arrayBuffer())
  const text = bytes.toString()
  const body =
    /^application\/(json;|vnd\.api)/.test(reply.headers.get('content-type')) && text
      ? JSON.parse(text)
      : undefined
  return {
    status: reply.status,
    headers: reply.headers,
    location: reply.headers.get('location'),
    bytes,
    text,
    body,
  }
}

/** A program with a token. */
export class ApiClient {
  constructor(
    public base,
    public token?
  ) {}

  async send(method, path, body?, headers = {}) {
    const raw =
      body === undefined ||
      typeof body === 'string' ||
      body instanceof Uint8Array ||
      body instanceof FormData
    if (this.token) headers = { authorization: `Bearer ${this.token}`, ...headers }
    if (!raw || typeof body === 'string')
      headers = { 'content-type': 'application/json', ...headers }
    const url = path.startsWith('http') ? path : `${this.base}/${path}`
    return read(
      await fetch(url, {
        method,
        headers,
        body: raw ? body : JSON.stringify(body),
        redirect: 'manual',
      })
    )
  }

  get = (path, headers?) => this.send('GET', path, undefined, headers)
  post = (path, body = {}) => this.send('POST', path, body)
  put = (path, body) => this.send('PUT', path, body)
  patch = (path, body) => this.send('PATCH', path, body)
  delete = (path) => this.send('DELETE', path)

  /** For the steps that set a test up, which have to work. */
  async must(method, path, body?) {
    const reply = await this.send(method, path, body)
    if (reply.status >= 300)
      throw new Error(`${method} ${path} gave ${reply.status}: ${reply.text}`)
    return reply.body
  }
}

/** A browser without a screen: it keeps cookies, and sends forms with their CSRF token. */
export class WebClient {
  cookies = new Map()

  constructor(public base) {}

  async send(path, init = {}) {
    const cookie = [...this.cookies].map((pair) => pair.join('=')).join('; ')
    const reply = await fetch(new URL(path, this.base), {
      ...init,
      headers: { cookie, accept: 'text/html', ...init.headers },
      redirect: 'manual',
    })
    for (const line of reply.headers.getSetCookie())
      this.cookies.set(...line.split(';')[0].split(/=(.*)/s, 2))
    return read(reply)
  }

  get = (path) => this.send(path)

  /** With `from`, the page that holds the form, errors come back to that page as they do in a browser. */
  async post(path, fields = {}, from?) {
    const { text } = await this.get('/login/')
    const body = fields instanceof FormData ? fields : new URLSearchParams()
    body.set('_csrf', /name=.?_csrf.? value=.?([\w-]+)/.exec(text)[1])
    for (const [name, value] of Object.entries(fields))
      for (const item of [value].flat()) body.append(name, item)
    return this.send(path, {
      method: 'POST',
      body,
      headers: from ? { referer: this.base + from } : {},
    })
  }

  /** Sends a page's form, and gives the page that follows. */
  async submit(path, fields) {
    const reply = await this.post(path, fields, path)
    return reply.location
      ? { ...(await this.get(reply.location)), path: new URL(reply.location, this.base).pathname }
      : reply
  }
}

/** The operating system does not resolve a study's host name, so it goes in the Host header. */
export function getFromHost(address, headers = {}) {
  const url = new URL(address)
  return new Promise((resolve, reject) => {
    const options = {
      host: '127.0.0.1',
      port: url.port,
      path: url.pathname + url.search,
      headers: { host: url.host, ...headers },
    }
    const sent = request(options, async (reply) => {
      const bytes = Buffer.concat(await reply.toArray())
      resolve({ status: reply.statusCode, headers: reply.headers, text: String(bytes), bytes })
    })
    sent.on('error', reject).end()
  })
}
