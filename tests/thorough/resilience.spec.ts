import { test } from '@japa/runner'
import { drive } from '#simulation/robot'
import { openPage, press } from '#tests/support/browser'
import { approve } from '#tests/support/checks'
import { serve, superuserOf } from '#tests/support/cli'
import { ApiClient } from '#tests/support/clients'
import { generatedMedia, probe } from '#tests/support/media'
import { CONSENT, EXIT } from '#tests/support/player'
import { eventually, folderWith, zipWith } from '#tests/support/scratch'
import { formWith, protocolOf } from '#tests/support/studies'

const question = {
  kind: 'exp-lookit-survey',
  formSchema: { schema: { properties: { word: { type: 'string', title: 'Word' } } } },
}
const trial = {
  kind: 'exp-lookit-images-audio',
  baseDir: 'assets',
  images: [{ src: 'a.png', position: 'fill' }],
  doRecording: true,
  durationSeconds: 1.5,
  displayFullscreen: false,
}
const FRAMES = {
  consent: CONSENT,
  a: question,
  b: trial,
  c: question,
  d: trial,
  e: question,
  f: trial,
  g: question,
  exit: EXIT,
}

test('nothing is lost to a cut network, a killed server and a closed tab', async (context) => {
  const { assert } = context
  const data = folderWith()
  await using first = await serve(data)
  const api = new ApiClient(`${first.url}/admin/api/v1`, await superuserOf(data))
  const { id: lab } = await api.must('POST', 'labs', { name: 'Lab' })
  await api.must('PATCH', `labs/${lab}`, { approved: true })
  const upload = await zipWith({
    'protocol.json': protocolOf(FRAMES),
    'assets/img/a.png': generatedMedia('a.png'),
  })
  const { id: study } = await api.must(
    'POST',
    'studies',
    await formWith({ lab, access: 'guest' }, { upload })
  )
  await api.must('POST', `studies/${study}/transitions`, { name: 'submit' })
  await approve(api, study)
  await api.must('POST', `studies/${study}/builds`, { kind: 'deploy' })
  await eventually(async () => (await api.must('GET', `studies/${study}`)).state === 'active')

  let page = await openPage(context)
  const browser = page.context()
  const reach = (id) => drive(page, { until: (frame) => frame === id, patienceMs: 30_000 })
  async function answer(id) {
    await reach(id)
    await page.getByLabel('Word').fill(`said in ${id}`)
    await press(page, 'Next')
  }
  await page.goto(first.url.replace('localhost', `${study}.localhost`))
  await reach('1-a')

  await browser.setOffline(true)
  await answer('1-a')
  await answer('3-c')
  await first.stop('SIGKILL')
  await browser.setOffline(false)
  await answer('5-e')
  await reach('6-f')
  await page.waitForTimeout(3500)
  const address = page.url()
  await page.close()

  await using second = await serve(data, { port: first.port })
  page = await browser.newPage()
  await page.goto(address)
  await answer('7-g')
  await drive(page)
  assert.equal(new URL(page.url()).origin, second.url)

  const id = address.split('#session=')[1]
  await api.must('PUT', `sessions/${id}/consent`, { ruling: 'accepted' })
  const { text } = await api.get(`studies/${study}/exports/events.jsonl`)
  const events = text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).event)
  assert.deepEqual(
    events.map(({ seq }) => seq),
    events.map((_, index) => index + 1)
  )
  assert.deepEqual(
    events.flatMap((event) => event.data?.formData?.word ?? []),
    ['1-a', '3-c', '5-e', '7-g'].map((frame) => `said in ${frame}`)
  )

  const { recordings, completed } = await api.must('GET', `sessions/${id}`)
  assert.isTrue(completed)
  assert.deepEqual(
    recordings.map(({ frame, finished }) => [frame, finished]),
    [
      ['0-consent', true],
      ['2-b', true],
      ['4-d', true],
      ['6-f', false],
      ['6-f', true],
    ]
  )
  for (const { url, frame, finished } of recordings) {
    const { streams, seconds, declared, complaints } = probe((await api.get(url)).bytes)
    assert.deepEqual([streams, complaints], [['audio', 'video'], ''], frame)
    assert.isAbove(seconds, finished ? 1.2 : 1.5, frame)
    assert.approximately(declared, seconds, 0.5, frame)
  }
})
