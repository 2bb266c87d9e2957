import { openAsBlob } from 'node:fs'
import { basename } from 'node:path'
import { studyStore } from '#app/storage/store'
import { ApiClient } from '#tests/support/clients'
import { approve, checksOf } from '#tests/support/checks'
import { researcher, reviewer } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { eventually } from '#tests/support/scratch'

export const text = (words, more = {}) => ({
  kind: 'exp-lookit-text',
  blocks: [{ text: words }],
  ...more,
})
export const protocolOf = (frames) => ({ frames, sequence: Object.keys(frames) })
export const SMALL = protocolOf({ hello: text('Hello') })

export async function labOf(owner, { approved = true, name = 'Test lab' } = {}) {
  const { id } = await owner.must('POST', 'labs', { name })
  if (approved) await reviewer.must('PATCH', `labs/${id}`, { approved })
  return id
}

export async function formWith(fields, files) {
  const form = new FormData()
  for (const [name, value] of Object.entries(fields))
    form.set(name, typeof value === 'object' ? JSON.stringify(value) : value)
  for (const [name, path] of Object.entries(files))
    form.set(name, await openAsBlob(path), basename(path))
  return form
}

const WAY_TO = {
  created: [],
  submitted: ['submit'],
  rejected: ['submit', 'reject'],
  retracted: ['submit', 'retract'],
  approved: ['submit', 'approve'],
  active: ['submit', 'approve', 'deploy'],
  paused: ['submit', 'approve', 'deploy', 'pause'],
  deactivated: ['submit', 'approve', 'deploy', 'deactivate'],
  archived: ['archive'],
}

/** Makes a study and brings it to a state, all through the API. */
export async function studyIn(state, { owner, lab, upload, ...details } = {}) {
  owner ??= await researcher()
  lab ??= await labOf(owner)
  const fields = { lab, name: 'Test study', access: 'guest', ...details }
  const { id } = await owner.must(
    'POST',
    'studies',
    upload ? await formWith(fields, { upload }) : { protocol: SMALL, ...fields }
  )
  const study = new TestStudy(id, owner, lab)
  for (const step of WAY_TO[state])
    await (step === 'deploy' ? study.build('deploy') : study.move(step))
  if (state === 'submitted') await study.checked()
  return study
}

class TestStudy {
  constructor(
    public id,
    public owner,
    public lab
  ) {}

  get path() {
    return `studies/${this.id}`
  }

  get page() {
    return `/exp/studies/${this.id}/`
  }

  read = () => this.owner.must('GET', this.path)
  edit = (changes) => this.owner.must('PATCH', this.path, changes)
  log = () => this.owner.must('GET', `${this.path}/log`).then(({ data }) => data)
  responses = (query = '') => this.owner.must('GET', `${this.path}/exports/responses.json?${query}`)
  accept = (session) =>
    this.owner.must('PUT', `sessions/${session.id ?? session}/consent`, { ruling: 'accepted' })

  checked = () => checksOf(this.owner, this.id)

  move(name, more = {}, route = 'transitions') {
    if (name === 'approve') return approve(reviewer, this.id, route, more)
    const actor = name === 'reject' ? reviewer : this.owner
    return actor.must('POST', `${this.path}/${route}`, { name, ...more })
  }

  amend = (name, more = {}) => this.move(name, more, 'amendment/transitions')

  async build(kind) {
    return this.ended(await this.owner.must('POST', `${this.path}/builds`, { kind }))
  }

  ended({ id }) {
    return eventually(async () => {
      const build = await this.owner.must('GET', `builds/${id}`)
      return build.finished_at && build
    }, 180)
  }

  async member(role) {
    const person = await researcher()
    await this.owner.must('PUT', `${this.path}/members/${person.email}`, { role })
    return person
  }

  guest = (parameters?) => startSession({ study: this.id, parameters })

  async preview(body = {}) {
    const { ticket } = await this.owner.must('POST', `${this.path}/tickets`, body)
    return startSession({ ticket })
  }

  async ticketFor(parent, child) {
    const web = await parent.web()
    const { location } = await web.post(`/studies/${this.id}/`, { child: child.uuid })
    return location.split('#ticket=')[1]
  }

  async visit(parent, child) {
    return startSession({ ticket: await this.ticketFor(parent, child) })
  }
}

export const play = new ApiClient(`${portal.playUrl}/play/v1`)

export async function startSession(body) {
  const { id, token, seed } = await play.must('POST', 'sessions', body)
  return new TestSession(id, token, seed)
}

class TestSession extends ApiClient {
  seq = 0

  constructor(
    public id,
    token,
    public seed
  ) {
    super(`${play.base}/sessions/${id}`, token)
  }

  emit = (...events) =>
    this.must('POST', 'events', { events: events.map((event) => ({ seq: ++this.seq, ...event })) })
  answer = (frame, data) => this.emit({ type: 'frame', frame, data })

  async record(frame, content, consent = false) {
    const path = `recordings/${Date.now()}_${Math.floor(Math.random() * 1e6)}`
    await this.must('PUT', path, { frame, consent, type: 'video/webm' })
    await this.must('PUT', `${path}/chunks/0`, Buffer.from(content))
    await this.must('POST', `${path}/finish`, { chunks: 1 })
  }
}

/** Makes the store wait, or fail, when a build copies files. Dispose of it to let builds run. */
export function hinderBuilds(failure?) {
  const gate = Promise.withResolvers()
  const { copy } = studyStore
  let copies = 0
  studyStore.copy = async (...keys) => {
    if (!failure) await gate.promise
    else if (++copies > 2) throw failure
    return copy.apply(studyStore, keys)
  }
  const release = () => {
    studyStore.copy = copy
    gate.resolve()
  }
  return { release, [Symbol.dispose]: release }
}
