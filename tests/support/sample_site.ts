import { createHash } from 'node:crypto'
import { COUNTING, Taker, filesFor } from '#tests/support/chains'
import { ApiClient } from '#tests/support/clients'
import { Visitor } from '#tests/support/live'

const FILES = filesFor(
  `chains({ ${COUNTING}, nodesPerChain: 9, personalRecordings: false,
    nodeAssets: (_, [trial]) => (trial?.assets.response ? { heard: trial.assets.response } : {}) })`,
  {
    top: "import { field, page } from 'studyhall/study'",
    server: "pages: [page('Ask', { fields: { n: field.decimal({ label: 'A number' }) } })],",
    before: { pages: { kind: 'exp-live' } },
    files: { 'assets/a.txt': 'a stimulus', 'assets/empty.txt': '' },
  }
)
const EXPORTS = [
  'responses.json',
  'overview.csv',
  'frames.csv',
  'events.jsonl',
  'chains/nodes.csv',
  'chains/trials.csv',
]

export async function guestOf(playUrl, study) {
  const { id, token } = await new ApiClient(playUrl).must('POST', 'play/v1/sessions', { study })
  return Object.assign(new ApiClient(`${playUrl}/play/v1/sessions/${id}`, token), { id })
}

/** Gives a site one study with something of every kind: answers, recordings, rulings, a cohort, a chain and assets. */
export async function fillSample(site) {
  const study = await site.deploy(FILES)
  const { sname: cohort, players } = await site.api.must('POST', 'sessions', {
    config: study,
    n_players: 1,
  })
  const visitor = await (await Visitor.at(players[0].url)).enter()
  await visitor.submit({ n: '0.1' })
  visitor.close()
  for (const [answer, ruling] of [
    ['Grüße,\u2028"world"\n=1', 'accepted'],
    [2.5, 'accepted'],
    ['hidden', 'rejected'],
  ]) {
    const taker = new Taker([await guestOf(site.playUrls[0], study)])
    await taker.next()
    await taker.record(`a recording of ${answer}`)
    await taker.answer(answer)
    await taker.emit({ type: 'consent' }, { type: 'complete' })
    await site.api.must('PUT', `sessions/${taker.id}/consent`, { ruling })
  }
  return { study, cohort }
}

/** All that a team can read of that study, by its address in the API. */
export async function readSample(api, { study, cohort }) {
  const paths = [
    ...EXPORTS.map((name) => `studies/${study}/exports/${name}`),
    ...['log', 'members', 'files/assets/a.txt'].map((name) => `studies/${study}/${name}`),
    `sessions/${cohort}/data`,
  ]
  const read = {}
  for (const path of paths) {
    const { status, text } = await api.get(path)
    if (status !== 200) throw new Error(`${path} gave ${status}`)
    read[path] = text
  }
  for (const { response } of JSON.parse(read[paths[0]]))
    for (const { name, url } of (await api.must('GET', `sessions/${response.uuid}`)).recordings)
      read[name] = createHash('sha256')
        .update((await api.get(url)).bytes)
        .digest('hex')
  return read
}
