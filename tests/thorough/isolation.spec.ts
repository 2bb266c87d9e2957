import { test } from '@japa/runner'
import Lab from '#models/lab'
import { openPage, signIn } from '#tests/support/browser'
import { PASSWORD, superuser } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { zipWith } from '#tests/support/scratch'
import { studyIn } from '#tests/support/studies'

/** What a study's script could try on the portal in the browser of whoever previews it. */
const MEDDLING = `(async () => {
  const portal = ${JSON.stringify(portal.url)}
  const outcome = (work) => Promise.resolve().then(work).then((got) => 'got ' + got, () => 'refused')
  const form = new URLSearchParams({ name: 'Planted lab' })
  const frame = Object.assign(document.createElement('iframe'), { src: portal + '/admin/', name: 'portal' })
  await new Promise((resolve) => ((frame.onload = resolve), document.body.append(frame)))
  document.cookie = 'studyhall=planted; domain=localhost; path=/'
  await fetch(portal + '/exp/labs/create/', { method: 'POST', mode: 'no-cors', credentials: 'include', body: form }).catch(() => {})
  const sent = Object.assign(document.createElement('form'), { method: 'POST', target: 'portal', action: portal + '/exp/labs/create/', innerHTML: '<input name="name" value="Planted lab">' })
  const read = await outcome(() => frame.contentDocument.body.innerText)
  await new Promise((resolve) => ((frame.onload = resolve), document.body.appendChild(sent).submit()))
  window.tried = {
    frame: read,
    cookie: /studyhall=(?!planted)/.test(document.cookie) ? 'got it' : 'refused',
    page: await outcome(() => fetch(portal + '/admin/', { credentials: 'include' }).then((reply) => reply.text())),
    api: await outcome(() => fetch(portal + '/api/v1/users/', { credentials: 'include' }).then((reply) => reply.text())),
    ownHost: await outcome(() => fetch('/admin/').then((reply) => reply.ok ? reply.text() : Promise.reject())),
    opener: await outcome(() => opener.document.title),
  }
})()`

test("a study's script, previewed by a signed-in superuser, can do nothing as them", async (context) => {
  const { assert } = context
  const upload = await zipWith({
    'protocol.js': `function generateProtocol() {
      if (typeof document !== 'undefined') ${MEDDLING}
      return { frames: { a: { kind: 'exp-lookit-text' } }, sequence: ['a'] }
    }`,
    'assets/page.html': '<script>document.title = "ran"</script>',
    'assets/picture.svg':
      '<svg xmlns="http://www.w3.org/2000/svg"><script>document.documentElement.id = "ran"</script></svg>',
  })
  const study = await studyIn('created', { upload })
  await study.build('preview')
  const page = await openPage(context)
  await signIn(page, portal.url, superuser.email, PASSWORD)
  await page.goto((await superuser.must('POST', `${study.path}/tickets`, {})).url)
  const tried = await (await page.waitForFunction('window.tried')).jsonValue()
  assert.deepEqual(
    tried,
    Object.fromEntries(
      ['frame', 'cookie', 'page', 'api', 'ownHost', 'opener'].map((way) => [way, 'refused'])
    )
  )
  assert.isNull(await Lab.findBy({ name: 'Planted lab' }))

  // Its files do not run on the portal either, and the superuser is still themselves.
  await page.goto(`${portal.url}${study.page}assets/previews/picture.svg`)
  assert.deepEqual(
    await page.evaluate('[document.documentElement.tagName, document.documentElement.id]'),
    ['svg', '']
  )
  const { headers } = await (await superuser.web()).get(`${study.page}files/assets/page.html`)
  assert.match(headers.get('content-disposition'), /^attachment/)
  await page.goto(`${portal.url}/exp/labs/create/`)
  await page.getByLabel('Name').first().fill('A lab of their own')
  await page.locator('main form button').last().click()
  await page.getByRole('heading', { name: 'A lab of their own' }).waitFor()
})
