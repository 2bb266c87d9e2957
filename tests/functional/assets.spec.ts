import { readFileSync, readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { test } from '@japa/runner'
import { eraseAccount } from '#app/families/erase'
import { studyStore } from '#app/storage/store'
import User from '#models/user'
import { unzip } from '#tests/support/archives'
import { chainStudy } from '#tests/support/chain_studies'
import { COUNTING, Taker, zipFor } from '#tests/support/chains'
import { studyhall } from '#tests/support/cli'
import { getFromHost } from '#tests/support/clients'
import { probe } from '#tests/support/media'
import { family } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { fileWith, folderWith, zipWith } from '#tests/support/scratch'
import { formWith, protocolOf, studyIn, text } from '#tests/support/studies'

const SHOW_ASSETS = `show: ({ assets }) => ({ kind: 'exp-task-input', content: JSON.stringify(assets) })`
const withAssets = (more, options?) =>
  chainStudy(`chains({ ${COUNTING}, ${SHOW_ASSETS}, ${more} })`, options)
const SPOKEN = `maxWaitSeconds: 0, nodeAssets: (_, [trial]) => (trial ? { heard: trial.assets.response } : {})`

async function exported(study, query) {
  const { bytes } = await study.owner.get(`${study.path}/exports/assets.zip?${query}`)
  const files = await unzip(bytes)
  return { files, index: JSON.parse(String(files['assets.json'])) }
}

test.group('Assets', () => {
  test('each kind is served at an address of its own, under the key of whatever it is attached to', async ({
    assert,
  }) => {
    const study = await withAssets(
      `assets: { cat: fileAsset('assets/cat.svg'), far: externalAsset('https://example.org/a.png') },
      sessionAssets: ({ number }) => ({ badge: madeAsset('txt', 'participant ' + number) }),
      nodeAssets: () => ({ faces: fileAsset('assets/faces'), tones: tones(2), cat: note('a node wins') }),
      trialAssets: () => ({ now: echo('ünï') })`,
      {
        top: `const note = cachedAsset('txt', (words) => words)
          const echo = onDemandAsset('txt', (words) => words + '!')
          const tones = cachedAsset('', (count) => Object.fromEntries(Array.from({ length: count }, (_, i) =>
            [i + '.wav', wav(Array.from({ length: 8000 }, (_, at) => Math.sin(at / (i + 5))))])))`,
        server: `assets: { logo: note('the logo'), listed: note(listAssets('assets/faces').join()) },`,
        files: {
          'assets/cat.svg': '<svg/>',
          'assets/faces/10.txt': 'ten',
          'assets/faces/9 é.txt': 'nine',
        },
      }
    )
    const { shown } = await study.arrival()
    const read = async (url) => (await getFromHost(url)).text
    assert.deepEqual(
      await Promise.all(
        ['logo', 'listed', 'cat', 'badge', 'now'].map((key) => read(shown[key].url))
      ),
      [
        'the logo',
        'assets/faces/10.txt,assets/faces/9 é.txt',
        'a node wins',
        'participant 1',
        'ünï!',
      ]
    )
    assert.equal(shown.far.url, 'https://example.org/a.png')
    assert.deepEqual(await Promise.all(Object.values(shown.faces.files).map(read)), ['nine', 'ten'])
    const sound = await getFromHost(shown.tones.files['1.wav'])
    assert.containSubset(probe(sound.bytes), { streams: ['audio'], declared: 0.5 })
    assert.include(sound.headers['content-security-policy'], 'sandbox')
    assert.match(shown.now.url, /\/[\da-f-]{36}\/file.txt$/)
    assert.equal((await getFromHost(`${shown.faces.url}/constructor`)).status, 404)

    const { live_revision: revision } = await study.read()
    const published = new URL(`/experiments/${study.id}/${revision}/assets/logo.txt`, shown.now.url)
    assert.equal(await read(published.href), 'the logo')
    const { index } = await exported(study, 'assets=all')
    assert.sameMembers(
      index.map(({ key, kind }) => `${key} ${kind}`),
      [
        ...['logo cached', 'listed cached', 'cat file', 'far external', 'badge made'],
        ...['now on_demand', 'faces file', 'tones cached', 'cat cached'],
      ]
    )
    assert.deepEqual(
      (await exported(study, '')).index.map(({ key }) => key),
      ['badge']
    )
  })

  test("a made asset follows its function's code, helpers included, and a deploy uploads only what is new", async ({
    assert,
    cleanup,
  }) => {
    const source = (word) => [
      `chains({ ${COUNTING}, ${SHOW_ASSETS}, chainType: 'within', nodeAssets: () => ({ word: word(1), same: same(1) }) })`,
      {
        top: `const helper = () => '${word}'
          const word = cachedAsset('txt', () => helper())
          const same = cachedAsset('txt', () => 'unchanged ' + Math.random())`,
        files: { 'assets/a.txt': 'shipped' },
      },
    ]
    const study = await chainStudy(...source('first'))
    const { shown: before } = await study.arrival()
    const uploaded = []
    const { put } = studyStore
    studyStore.put = (key, content) => (
      uploaded.push(String(Buffer.from(content))),
      put.call(studyStore, key, content)
    )
    cleanup(() => void (studyStore.put = put))
    assert.deepEqual((await study.arrival()).shown, before)

    await study.owner.must(
      'PATCH',
      study.path,
      await formWith({}, { upload: await zipFor(...source('second')) })
    )
    await study.amend('submit').then(() => study.amend('approve'))
    await study.build('deploy')
    const { shown: after } = await study.arrival()
    assert.deepEqual(
      [(await getFromHost(before.word.url)).text, (await getFromHost(after.word.url)).text],
      ['first', 'second']
    )
    assert.deepEqual(
      uploaded.filter((content) => content.length < 40),
      ['second']
    )
  })

  test("a recording is the next one's stimulus only while its consent stands", async ({
    assert,
  }) => {
    const study = await withAssets(
      `${SPOKEN}, feedback: ({ assets }) => ({ kind: 'exp-task-text', content: JSON.stringify(assets.response) })`
    )
    const speaker = await study.arrival()
    await speaker.record('a voice')
    await speaker.answer('said')
    const own = speaker.shown.url
    const others = own.replace(/\.[\w-]+\/file/, '/file')
    assert.deepEqual(
      [(await getFromHost(own)).text, (await getFromHost(others)).status],
      ['a voice', 404]
    )
    assert.equal((await study.arrival()).result.trials, 0)
    assert.containSubset(await study.rows('nodes'), [
      { degree: '1', withheld: 'True', definition: '' },
    ])
    assert.isEmpty((await exported(study, 'personal=true')).index)

    await study.rule(speaker, 'accepted')
    const listener = await study.arrival()
    assert.deepEqual(
      [listener.shown.heard.url, (await getFromHost(others)).text],
      [others, 'a voice']
    )
    assert.isEmpty((await exported(study, 'assets=all')).index)
    const { files, index } = await exported(study, 'personal=true')
    assert.deepEqual(
      index.map(({ key }) => key),
      ['response', 'heard']
    )
    assert.match(
      index[1].path,
      RegExp(
        `^t/participants/${speaker.id}/chain_\\d+__degree_0__node_\\d+__trial_1__response.webm$`
      )
    )
    assert.equal(String(files[index[1].path]), 'a voice')

    await speaker.emit({
      type: 'frame',
      frame: 'exit',
      data: { frameType: 'EXIT', withdrawal: true },
    })
    for (const url of [own, others]) assert.equal((await getFromHost(url)).status, 404)
    assert.isEmpty((await exported(study, 'personal=true')).index)
    assert.deepEqual((await study.arrival()).shown, {})
  })

  test('a task can pass voices on at once, but never a face, and a rejection takes them back', async ({
    assert,
  }) => {
    for (const type of ['audio/webm', 'video/webm']) {
      const study = await withAssets(`${SPOKEN}, personalRecordings: false`)
      const speaker = await study.arrival()
      await speaker.record('a clip', type)
      await speaker.answer('said')
      const listener = await study.arrival()
      assert.equal(Boolean(listener.frames), type === 'audio/webm')
      assert.isEmpty((await exported(study, 'personal=true')).index)
      await study.rule(speaker, 'rejected')
      if (listener.frames) assert.equal((await getFromHost(listener.shown.heard.url)).status, 404)
      assert.deepEqual((await study.arrival()).shown, {})
    }
  })

  test('what a hidden or erased session said is in no page or file of its chain', async ({
    assert,
  }) => {
    const study = await chainStudy(`chains({ ${COUNTING}, nodesPerChain: 5,
      afterTrial: ({ answer }) => ({ assets: { note: madeAsset('txt', answer, { personal: true }) } }) })`)
    const parent = await family()
    const child = await parent.addChild('Test child')
    const secret = new Taker([await study.visit(parent, child)])
    await secret.finish(() => 'a secret')
    for (const answer of ['second', 'third']) await (await study.arrival()).finish(() => answer)

    const web = await study.owner.web()
    const [{ chain }] = await study.rows('chains')
    async function everything() {
      const pages = await Promise.all(
        ['chains/', `chains/${chain}/`].map((path) => web.get(study.page + path))
      )
      const { files } = await exported(study, 'assets=all&personal=true')
      const tables = await Promise.all(['nodes', 'trials'].map((name) => study.rows(name)))
      return [
        ...pages.map((page) => page.text),
        Object.values(files).join(),
        ...tables.map((rows) => JSON.stringify(rows)),
      ]
    }
    const holding = async (words) => (await everything()).map((content) => content.includes(words))
    assert.deepEqual(await holding('a secret'), [false, true, true, true, true])
    await study.rule(secret, 'rejected')
    assert.notInclude(await holding('a secret'), true)
    await study.rule(secret, 'accepted')
    await eraseAccount(await User.findByOrFail({ email: parent.email }))
    assert.notInclude(await holding('a secret'), true)
    assert.notInclude(await holding('third'), false)
    assert.equal((await study.arrival()).shown, 'third')
  })

  test('the command exports them under readable names, and another study inherits them without publishing them', async ({
    assert,
  }) => {
    const first = await withAssets(`${SPOKEN}, assets: { cat: fileAsset('assets/cat.txt') }`, {
      files: { 'assets/cat.txt': 'a cat' },
    })
    const speaker = await first.arrival()
    await speaker.record('a voice')
    await speaker.answer('said')
    await first.rule(speaker, 'accepted')
    async function run(...flags) {
      const out = folderWith()
      const { code, stderr } = await studyhall([
        'export',
        first.id,
        '--url',
        portal.url,
        '--token',
        first.owner.token,
        '--out',
        out,
        '--files',
        'chains/nodes.csv',
        ...flags,
      ])
      assert.equal(code, 0, stderr)
      const names = readdirSync(out, { recursive: true }).filter((name) => name.includes('.'))
      return { out, names: names.map((name) => name.replace(/participants.*__/, '…')).sort() }
    }
    assert.deepEqual((await run('--assets', 'none')).names, ['chains/nodes.csv'])
    assert.deepEqual((await run('--assets', 'all')).names, [
      'assets/assets.json',
      'assets/t/cat.txt',
      'chains/nodes.csv',
    ])
    const { out, names } = await run('--assets', 'experiment', '--personal')
    assert.deepEqual(names, [
      'assets-identifiable/assets.json',
      'assets-identifiable/t/…response.webm',
      'chains/nodes.csv',
    ])

    const folder = join(out, 'assets-identifiable')
    const paths = readdirSync(folder, { recursive: true }).filter((name) => name.includes('.'))
    const second = await chainStudy(
      `staticTrials({ ${SHOW_ASSETS}, nodes: inheritedAssets().filter(({ key }) => key === 'response').map(({ asset, degree }) => ({ definition: degree, assets: { voice: asset } })) })`,
      {
        files: Object.fromEntries(
          paths.map((path) => [`inherited/${path}`, readFileSync(join(folder, path))])
        ),
      }
    )
    rmSync(out, { recursive: true })
    const { voice } = (await second.arrival()).shown
    assert.deepEqual([(await getFromHost(voice.url)).text, voice.personal], ['a voice', true])
    const base = new URL(
      `/experiments/${second.id}/${(await second.read()).live_revision}/`,
      voice.url
    ).href
    const statuses = ['protocol.json', 'inherited/assets.json'].map(
      async (path) => (await getFromHost(base + path)).status
    )
    assert.deepEqual(await Promise.all(statuses), [200, 404])
    assert.isEmpty((await exported(second, 'assets=all')).index)
  })

  test('the Assets page tells missing from unused, takes uploads from editors, and runs no upload as a page', async ({
    assert,
  }) => {
    const frames = {
      pictures: {
        kind: 'exp-lookit-images-audio',
        baseDir: 'assets',
        audio: 'hello',
        audioTypes: ['mp3'],
        images: [{ id: 'a', src: 'cat.png' }],
      },
      words: text('<img src="assets/my logo.svg" alt="">'),
    }
    const upload = await zipWith({
      ...{
        'protocol.json': protocolOf(frames),
        'assets/mp3/hello.mp3': 'x',
        'assets/spare.html': '<script></script>',
      },
      'assets/my logo.svg': '<svg xmlns="http://www.w3.org/2000/svg"/>',
    })
    const study = await studyIn('created', { upload })
    const usage = async () => {
      const { data, missing } = await study.owner.must('GET', `${study.path}/assets`)
      return [missing, data.filter(({ used }) => !used).map(({ path }) => path)]
    }
    assert.deepEqual(await usage(), [['assets/img/cat.png'], ['assets/spare.html']])

    const web = await study.owner.web()
    const send = (client, fields) =>
      formWith(fields, { files: fileWith('a cat', 'cat.png') }).then((form) =>
        client.post(`${study.page}assets/`, form)
      )
    const { revision } = await study.read()
    await send(await (await study.member('analysis')).web(), { folder: 'img' })
    await send(web, { paths: '../protocol.json' })
    assert.equal((await study.read()).revision, revision)
    await send(web, { folder: '/assets/img/' })
    await web.post(`${study.page}assets/?_method=DELETE`, { path: 'assets/spare.html' })
    assert.deepEqual(await usage(), [[], []])

    const preview = await web.get(`${study.page}assets/previews/my%20logo.svg`)
    assert.deepEqual(
      [preview.status, preview.headers.get('content-security-policy').includes('sandbox')],
      [200, true]
    )
    assert.equal((await web.get(`${study.page}assets/previews/..%2Fprotocol.json`)).status, 404)
  })
})
