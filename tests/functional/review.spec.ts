import { test } from '@japa/runner'
import { reviewSettings } from '#start/review_settings'
import { getFromHost } from '#tests/support/clients'
import { reviewer, withSiteRole } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { eventually, fileWith, zipWith } from '#tests/support/scratch'
import { SMALL, formWith, protocolOf, studyIn, text } from '#tests/support/studies'

const svg = (colour) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><script>alert(1)</script><rect width="9" height="9" fill="${colour}"/></svg>`
const change = (study, files, more = {}) =>
  study.owner.patch(`${study.path}/files`, { files, ...more })
const settled = (study) =>
  eventually(async () => {
    const now = await study.read()
    return !now.state.endsWith('ing') && now
  })

async function amended(study, changes) {
  const { revision } = await study.edit(changes)
  await study.amend('submit')
  await study.amend('approve')
  await study.build('deploy')
  return revision
}

test.group('Files and revisions', () => {
  test('a study starts from any example', async ({ assert }) => {
    const { owner, lab } = await studyIn('created')
    const { data } = await owner.must('GET', 'examples')
    assert.isAbove(data.length, 5)
    for (const { id, name } of data)
      assert.propertyVal(await owner.must('POST', 'studies', { lab, example: id }), 'name', name)
    const { status, body } = await owner.post('studies', { lab, example: '../app' })
    assert.deepEqual([status, body.errors[0].field], [422, 'example'])
  })

  test('single files change, and what cannot be kept is refused by name', async ({ assert }) => {
    const study = await studyIn('created', {
      upload: await zipWith({ 'protocol.json': SMALL, 'assets/a.txt': 'A', 'assets/b.txt': 'B' }),
    })
    const form = await formWith(
      { files: { 'assets/a.txt': null, 'assets/ç #1.bin': { part: 'one' } } },
      { one: fileWith('\0\r\n') }
    )
    const { revision, files } = await study.owner.must('PATCH', `${study.path}/files`, form)
    assert.sameMembers(Object.keys(files), ['protocol.json', 'assets/b.txt', 'assets/ç #1.bin'])
    const got = await study.owner.get(
      `${study.path}/revisions/${revision}/files/assets/${encodeURIComponent('ç #1.bin')}`
    )
    assert.deepEqual(
      [got.text, got.headers.get('content-type')],
      ['\0\r\n', 'application/octet-stream']
    )

    for (const [wrong, message] of [
      [{ '../x.txt': '' }, /does not stay inside/],
      [{ 'notes.txt': '' }, /notes.txt: A study has no place/],
      [{ 'assets/.hidden': '' }, /no place/],
      [{ 'assets/b.txt/c.txt': '' }, /name of this folder/],
      [{ 'protocol.json': null, 'frames/a.css': '' }, /no protocol/],
      [{ 'protocol.json': '{\n"frames": }' }, /line 2/],
      [{ 'assets/x.png': { part: 'absent' } }, /a part of that name/],
    ]) {
      const { status, body } = await change(study, wrong)
      assert.equal(status, 422)
      assert.match(body.errors[0].message, message)
    }
    assert.propertyVal(await study.read(), 'revision', revision)
  })

  test('of saves made at once from one revision, one wins and the rest are told', async ({
    assert,
  }) => {
    const study = await studyIn('created')
    const { revision } = await study.read()
    const replies = await Promise.all(
      [1, 2, 3, 4].map((n) =>
        change(study, { [`assets/${n}.txt`]: 'x' }, { base_revision: revision })
      )
    )
    assert.deepEqual(replies.map(({ status }) => status).sort(), [200, 409, 409, 409])
    assert.include(replies.find(({ status }) => status === 409).text, study.owner.user.name)
    assert.lengthOf(Object.keys((await study.read()).files), 2)
  })

  test('any revision can be restored, by those who may edit', async ({ assert }) => {
    const study = await studyIn('created', { purpose: 'First' })
    const { revision: first } = await study.read()
    const { body } = await change(
      study,
      { 'assets/a.txt': 'A' },
      { details: { purpose: 'Second' } }
    )
    const restore = (who, hash, sent = {}) =>
      who.post(`${study.path}/revisions/${hash}/restoration`, sent)
    assert.propertyVal(await restore(await study.member('researcher'), first), 'status', 403)
    assert.propertyVal(await restore(study.owner, first, { base_revision: first }), 'status', 409)
    assert.propertyVal(
      await restore(study.owner, (await (await studyIn('created')).read()).revision),
      'status',
      404
    )
    assert.containSubset((await restore(study.owner, first.slice(0, 7))).body, {
      revision: first,
      purpose: 'First',
    })
    const { data } = await study.owner.must('GET', `${study.path}/revisions`)
    assert.deepEqual(
      data.map(({ revision, user }) => [revision, user]),
      [body.revision, first].map((hash) => [hash, study.owner.email])
    )
  })
})

test.group('The review', () => {
  test('the diff has details by word, frames by value, scripts by line and pictures drawn again', async ({
    assert,
  }) => {
    const protocol = protocolOf({ a: text('Stays'), b: text('A red ball'), c: text('Goes') })
    const upload = await zipWith({
      'protocol.json': protocol,
      'frames/x.css': 'a {}\nb {}\n',
      'assets/dot.svg': svg('red'),
      'assets/same.txt': '',
    })
    const study = await studyIn('approved', { upload, purpose: 'To learn a lot' })
    const markup = '<img src=x>'
    const next = protocolOf({ b: text(`A ${markup} ball`), a: text('Stays') })
    const files = {
      'protocol.json': JSON.stringify(next),
      'frames/x.css': 'a {}\ni {}\n',
      'assets/dot.svg': svg('blue'),
    }
    const { body } = await change(study, files, { details: { purpose: 'To learn a little' } })

    const at = `${study.path}/revisions/${body.revision}`
    const diff = await reviewer.must('GET', `${at}/diff`)
    const brief = (pieces) =>
      pieces.map((piece) => ({ kept: '', added: '+', removed: '-' })[piece.change] + piece.text)
    assert.deepEqual(
      diff.details.map(({ field, pieces }) => [field, brief(pieces)]),
      [['purpose', ['To learn a ', '-lot', '+little']]]
    )
    assert.deepEqual(
      diff.frames.map((frame) => [frame.name, frame.change, frame.values.at(-1).path]),
      [
        ['b', 'changed', 'blocks[0].text'],
        ['c', 'removed', 'blocks[0].text'],
      ]
    )
    assert.deepEqual(brief(diff.sequence), ['-a', 'b', '-c', '+a'])
    assert.deepEqual(
      diff.files.map(({ path, picture }) => [path, picture]),
      [
        ['protocol.json', false],
        ['frames/x.css', false],
        ['assets/dot.svg', true],
      ]
    )
    assert.deepEqual(diff.files[1].hunks, [{ line: 1, lines: [' a {}', '-b {}', '+i {}'] }])

    const drawn = await reviewer.get(`${at}/pictures/assets/dot.svg`)
    assert.equal(drawn.bytes.subarray(8, 12).toString(), 'WEBP')
    assert.propertyVal(await reviewer.get(`${at}/pictures/frames/x.css`), 'status', 404)
    const { text: page } = await (await reviewer.web()).get(`${study.page}review/`)
    assert.include(page, '<del>lot</del><ins>little</ins>')
    assert.notInclude(page, '<img src=x')
  })

  test('comments attach to a field or frame, and are resolved by those who may', async ({
    assert,
  }) => {
    const study = await studyIn('submitted')
    const path = `${study.path}/comments`
    const comment = await reviewer.must('POST', path, { frame: 'hello', text: '<b>Too short</b>' })
    await (
      await study.owner.web()
    ).submit(`${study.page}comments/`, { about: 'field:purpose', text: 'Is this clear?' })
    for (const wrong of [
      { frame: 'helo' },
      { field: 'constructor' },
      { field: 'name', frame: 'hello' },
      { text: ' ' },
    ])
      assert.propertyVal(await reviewer.post(path, { text: 'x', ...wrong }), 'status', 422)

    const resolve = (who, at = path) => who.patch(`${at}/${comment.id}`, { resolved: true })
    const other = await studyIn('created')
    assert.propertyVal(await resolve(other.owner, `${other.path}/comments`), 'status', 404)
    assert.propertyVal(await resolve(await study.member('preview')), 'status', 403)
    await resolve(study.owner)
    const { data } = await reviewer.must('GET', path)
    assert.deepEqual(
      data.map((one) => [one.frame, one.field, one.resolved_by]),
      [
        ['hello', null, study.owner.email],
        [null, 'purpose', null],
      ]
    )
    assert.include(
      (await (await reviewer.web()).get(`${study.page}review/`)).text,
      '&lt;b&gt;Too short'
    )
  })

  test("a site can require a reviewer from outside the study's team", async ({
    assert,
    cleanup,
  }) => {
    const [study, insider] = [await studyIn('submitted'), await withSiteRole('admin')]
    reviewSettings.requireOutsideReviewer = true
    cleanup(() => void (reviewSettings.requireOutsideReviewer = false))
    const approval = async () =>
      insider.post(`${study.path}/transitions`, {
        name: 'approve',
        revision: (await study.read()).revision,
      })
    await study.owner.must('PUT', `${study.path}/members/${insider.email}`, { role: 'design' })
    assert.propertyVal(await approval(), 'status', 403)

    const { revision } = await insider.must('PATCH', study.path, { purpose: 'Mine' })
    await study.owner.must('DELETE', `${study.path}/members/${insider.email}`)
    assert.propertyVal(await approval(), 'status', 403)
    assert.propertyVal(await study.move('approve', { revision }), 'state', 'approved')
  })

  test('low-risk fields go live without review, and take nothing else with them', async ({
    assert,
    cleanup,
  }) => {
    const study = await studyIn('active')
    reviewSettings.lowRiskFields = ['contact_info']
    cleanup(() => void (reviewSettings.lowRiskFields = []))
    const { revision } = await study.edit({ contact_info: 'By phone' })
    assert.containSubset(await settled(study), {
      state: 'active',
      live_revision: revision,
      amendment: null,
    })
    assert.containSubset(await study.log(), [
      { action: 'amendment_approved', user: null, extra: { low_risk: ['contact_info'] } },
    ])

    for (const changes of [
      { contact_info: 'By post', purpose: 'Another' },
      { contact_info: 'By mail' },
      { purpose: '', protocol: protocolOf({ other: text('Hi') }) },
    ])
      assert.containSubset(await study.edit(changes), {
        approved_revision: revision,
        amendment: { state: 'created' },
      })
    await study.amend('discard')
    await study.move('pause')
    const paused = await study.edit({ contact_info: 'By pigeon' })
    assert.containSubset(paused, {
      state: 'paused',
      approved_revision: paused.revision,
      live_revision: revision,
    })
  })

  test('a study goes back to an approved revision in one step, and keeps its draft and its pause', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const { revision: first } = await study.read()
    const second = await amended(study, { purpose: 'Second' })
    const back = (revision, who = study.owner) => who.post(`${study.path}/rollback`, { revision })
    assert.propertyVal(await back(first, await study.member('design')), 'status', 403)
    await back(first)
    assert.containSubset(await settled(study), {
      state: 'active',
      revision: first,
      live_revision: first,
      amendment: null,
    })
    assert.propertyVal(await (await study.guest()).must('GET', 'context'), 'revision', first)

    const { revision: draft } = await study.edit({ purpose: 'A draft' })
    assert.propertyVal(await back(draft), 'status', 409)
    await study.move('pause')
    await back(second)
    assert.containSubset(await settled(study), {
      state: 'paused',
      revision: draft,
      live_revision: second,
      amendment: { state: 'created' },
    })

    for (const step of ['reject', 'resubmit', 'approve']) await study.move(step)
    assert.match((await back(first)).text, /rejected since/)
  })
})

test.group('Dry runs', () => {
  const scriptOf = async (url) => {
    const [folder, hash] = url.split('#')
    return getFromHost(`${folder}.script`, {
      authorization: `Bearer ${new URLSearchParams(hash).get('ticket')}`,
    })
  }

  test("one is served only on its study's preview origin, and only what a build would publish", async ({
    assert,
  }) => {
    const upload = await zipWith({
      'protocol.json': SMALL,
      'assets/a.html': '<p>',
      'simulate.ts': 'export default { participants: () => [{}] }',
    })
    const [study, other] = [await studyIn('created', { upload }), await studyIn('created')]
    const start = async (one) =>
      one.owner.must('POST', `${one.path}/revisions/${(await one.read()).revision}/dry_runs`, {})
    const { url } = await start(study)
    const [folder, ticket] = url.split('#')
    const status = async (address) => (await getFromHost(address)).status
    assert.deepEqual(
      [await status(folder), await status(`${folder}assets/a.html`), (await scriptOf(url)).status],
      [200, 200, 200]
    )

    const elsewhere = (origin) => `${origin}${new URL(folder).pathname}assets/a.html`
    for (const address of [
      `${folder}simulate.ts`,
      ...[portal.url, portal.playUrl, new URL(folder.replace('preview-', '')).origin].map(
        elsewhere
      ),
      folder.replaceAll(study.id, other.id),
      folder.replace(/dry\/\d+/, 'dry/1'),
    ])
      assert.equal(await status(address), 404, address)
    assert.propertyVal(
      await scriptOf(`${(await start(other)).url.split('#')[0]}#${ticket}`),
      'status',
      401
    )
  })

  test('a replay has the order and the stimuli that a session got, while its consent stands', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const session = await study.guest()
    const picture = {
      id: '0-picture',
      kind: 'exp-lookit-images-audio',
      generateProperties: 'function () {}',
      selectNextFrame: 'function () {}',
    }
    const shown = (frame, next, src?) => ({
      type: 'frame',
      frame,
      next,
      data: { answer: 'secret', generatedProperties: src && { images: [{ src }] } },
    })
    await session.emit(
      {
        type: 'plan',
        at: 0,
        frames: [picture, text('Skipped', { id: '1-skipped' }), text('Last', { id: '2-last' })],
      },
      ...[
        shown('0-picture', 2, 'cat.png'),
        shown('2-last', 0),
        { type: 'step', next: 0, store: { level: 2 } },
        shown('0-picture-repeat-1', 3, 'dog.png'),
      ]
    )
    await study.edit({ protocol: protocolOf({ other: text('Changed since') }) })

    const { url, frames } = await study.owner.must('GET', `sessions/${session.id}/replay`)
    assert.deepEqual(
      frames.map(({ id }) => id),
      ['0-picture', '2-last', '0-picture-repeat-1']
    )
    const { text: script } = await scriptOf(url)
    const { events, context, revision } = JSON.parse(script)
    assert.deepEqual(
      events[0].frames.map((frame) => frame.images?.[0].src ?? frame.fun ?? frame.id),
      ['cat.png', '2-last', { level: 2 }, 'dog.png']
    )
    assert.deepEqual([context.seed, revision], [session.seed, (await study.read()).live_revision])
    assert.notMatch(script, /secret|selectNextFrame/)

    assert.propertyVal(
      await (await study.member('design')).get(`sessions/${session.id}/replay`),
      'status',
      403
    )
    await study.owner.must('PUT', `sessions/${session.id}/consent`, { ruling: 'rejected' })
    assert.propertyVal(await scriptOf(url), 'status', 401)
    assert.propertyVal(await study.owner.get(`sessions/${session.id}/replay`), 'status', 404)
  })
})
