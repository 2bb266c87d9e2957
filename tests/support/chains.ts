import { parse } from 'csv-parse/sync'
import { zipWith } from '#tests/support/scratch'

/** Counts up: each node is a number, and a trial shows it. */
export const COUNTING = `chainCount: 1, nodesPerChain: 3, start: () => 0,
  show: ({ definition }) => ({ kind: 'exp-task-input', content: JSON.stringify(definition) })`

export function filesFor(task, { top = '', server = '', files = {}, before = {} } = {}) {
  const frames = { ...before, task: { kind: 'exp-chain-trials', task: 't' } }
  return {
    'protocol.json': { frames, sequence: Object.keys(frames) },
    'server.ts': `import { cachedAsset, chains, defineServer, externalAsset, fileAsset, gibbs, imitation, inheritedAssets, listAssets, madeAsset, markup, mcmc, onDemandAsset, staticTrials, wav } from 'studyhall/study'
${top}
export default defineServer({ ${server} tasks: { t: ${task} } })`,
    ...files,
  }
}

export const zipFor = (...given) => zipWith(filesFor(...given))

export async function chainRows(api, study, name, mode = 'live') {
  const { text } = await api.get(`studies/${study.id}/exports/chains/${name}.csv?mode=${mode}`)
  return parse(text, { columns: true })
}

/** A participant who speaks the players' API, through each of these clients in turn. */
export class Taker {
  frames
  result
  #step = 0
  #seq = 0
  #turn = 0

  constructor(private clients) {}

  get id() {
    return this.client.id
  }

  get client() {
    return this.clients[this.#turn++ % this.clients.length]
  }

  /** What the trial's first frame shows, if that is JSON. */
  get shown() {
    return JSON.parse(this.frames[0].content)
  }

  ask = () => this.client.post('chains/t', { after: this.#step })

  /** One request. False if it was told to wait. */
  async once() {
    const offer = await this.client.must('POST', 'chains/t', { after: this.#step })
    if (offer.wait) return false
    ;({ frames: this.frames, result: this.result } = offer)
    this.#step = this.frames?.[0].metadata.chain_step ?? this.#step
    return true
  }

  /** The next frames, or undefined at the end. */
  async next() {
    while (!(await this.once()));
    return this.frames
  }

  emit = (...events) =>
    this.client.must('POST', 'events', {
      events: events.map((event) => ({ seq: ++this.#seq, ...event })),
    })

  frameId = ({ id, metadata }) => `${metadata.chain_step}-${id}`

  /** Saves the frames, and does not ask for more. */
  save = (value, more = {}) =>
    this.emit(
      ...this.frames.map((frame) => ({
        type: 'frame',
        frame: this.frameId(frame),
        data: { value, ...more, metadata: frame.metadata },
        next: 0,
      }))
    )

  async answer(value, more?) {
    await this.save(value, more)
    return this.next()
  }

  /** Answers until the task is over, and gives what was shown. */
  async finish(answerTo = (shown) => shown + 1) {
    const seen = []
    for (await (this.frames ?? this.next()); this.frames;) {
      seen.push(this.shown)
      await this.answer(answerTo(this.shown, seen.length))
    }
    return seen
  }

  async record(content, type = 'audio/webm') {
    const path = `recordings/${Date.now()}_${this.#step}`
    await this.client.must('PUT', path, {
      frame: this.frameId(this.frames[0]),
      consent: false,
      type,
    })
    await this.client.must('PUT', `${path}/chunks/0`, Buffer.from(content))
    await this.client.must('POST', `${path}/finish`, { chunks: 1 })
  }
}

/** What has to hold of any chains, whatever happened to them. Gives each breach in words. */
export function breachesIn(nodes, trials, places) {
  const alive = nodes.filter(({ failed }) => failed === 'False')
  const counted = trials.filter((trial) => trial.failed === 'False' && !trial.repeat_of)
  const [byId, atNode] = [
    new Map(alive.map((node) => [node.node, node])),
    Map.groupBy(counted, ({ node }) => node),
  ]
  const breaches = []
  for (const [node, own] of atNode) {
    if (own.length > places) breaches.push(`node ${node} has ${own.length} trials`)
    if (!byId.has(node)) breaches.push(`the failed node ${node} has a trial that counts`)
  }
  for (const [chain, own] of Map.groupBy(alive, (node) => node.chain)) {
    own.sort((a, b) => a.degree - b.degree)
    own.forEach((node, degree) => {
      const parent = own[degree - 1]
      if (Number(node.degree) !== degree || node.parent !== (parent?.node ?? ''))
        breaches.push(`chain ${chain} forks or skips at ${degree}`)
      if (
        parent &&
        atNode.get(parent.node)?.filter(({ status }) => status === 'final').length !== places
      )
        breaches.push(`node ${node.node} was not made from ${places} answers`)
    })
  }
  return breaches
}
