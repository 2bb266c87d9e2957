import { test } from '@japa/runner'
import sharp from 'sharp'
import { generatedMedia } from '#tests/support/media'
import { researcher } from '#tests/support/people'
import { fileWith, zipWith } from '#tests/support/scratch'
import { SMALL, formWith, labOf, protocolOf, studyIn, text } from '#tests/support/studies'

test.group('Studies', () => {
  test('a revision is named by its content, however the protocol was sent', async ({ assert }) => {
    const study = await studyIn('created')
    const { revision } = await study.read()
    const written = JSON.stringify(SMALL, null, 2).replaceAll('\n', '\r\n')
    assert.propertyVal(await study.edit({ protocol: written }), 'revision', revision)
    assert.propertyVal(
      await study.edit(
        await formWith({}, { upload: fileWith(Buffer.from(`\uFEFF${written}`, 'utf16le')) })
      ),
      'revision',
      revision
    )
    assert.lengthOf(await study.log(), 1)
  })

  test('a zip brings details, picture and files, and a pasted protocol leaves them', async ({
    assert,
  }) => {
    const upload = await zipWith({
      'protocol.json': SMALL,
      'study.json': { purpose: 'Zipped', image: 'pic.png' },
      'pic.png': generatedMedia('a.png'),
      'Assets/é #1.txt': 'hi',
      'notes.txt': 'x',
    })
    const study = await studyIn('created', { upload })
    const edited = await study.edit({ protocol: protocolOf({ other: text('Other') }) })
    assert.equal(edited.purpose, 'Zipped')
    assert.sameMembers(Object.keys(edited.files), ['protocol.json', 'assets/é #1.txt'])
    assert.propertyVal(
      await study.owner.get(`${study.path}/files/assets/${encodeURIComponent('é #1.txt')}`),
      'text',
      'hi'
    )
    const { bytes } = await study.owner.get(edited.image)
    assert.containSubset(await sharp(bytes).metadata(), { format: 'webp', width: 900, height: 600 })
  })

  test('bad input names its field and place, and changes nothing', async ({ assert }) => {
    const study = await studyIn('created')
    const before = await study.read()
    const refusals = [
      [{ protocol: '{\n"frames": {},,\n}' }, 422, 'protocol', /line 2/],
      [{ protocol: { frames: {}, sequence: ['gone'] } }, 422, 'protocol', /"gone"/],
      [{ protocol: null }, 422, 'protocol', /"frames"/],
      [{ protocol: ' '.repeat(6e6) }, 413, 'protocol', /5 MB/],
      [
        `{"protocol":${'['.repeat(30_000)}${']'.repeat(30_000)}}`,
        422,
        undefined,
        /LIMIT_PROTOCOL_DEPTH/,
      ],
      [`{"protocol":${'['.repeat(99)}${']'.repeat(99)}}`, 422, 'protocol', /LIMIT_PROTOCOL_DEPTH/],
      [{ name: ' ' }, 422, 'name', /empty/],
      [{ min_age_years: 5, max_age_years: 2 }, 422, 'max_age_years', /below the youngest/],
      [{ exit_url: 'javascript:alert(1)' }, 422, 'exit_url', /https/],
      [{ lab: {} }, 422, 'lab', /Choose the lab/],
      [
        await formWith({}, { image: fileWith('not a picture', 'a.png') }),
        422,
        'image',
        /could not be read/,
      ],
      ['{"name": ', 422, undefined, /could not be read/],
    ]
    for (const [changes, status, field, message] of refusals) {
      const reply = await study.owner.patch(study.path, changes)
      assert.deepEqual([reply.status, reply.body.errors[0].field], [status, field])
      assert.match(reply.body.errors[0].message, message)
    }
    assert.deepEqual(await study.read(), before)
  })

  test('a stale form does not overwrite a colleague, and keeps what was typed', async ({
    assert,
  }) => {
    const study = await studyIn('created')
    const { revision } = await study.read()
    await study.edit({ purpose: "A colleague's" })
    const web = await study.owner.web()
    const { text: page } = await web.submit(`${study.page}edit/`, {
      base_revision: revision,
      purpose: 'My long text',
    })
    assert.include(page, 'Someone else has saved')
    assert.include(page, 'My long text')
    assert.propertyVal(await study.read(), 'purpose', "A colleague's")
  })

  test('a clone is a new draft with the same protocol and no team', async ({ assert }) => {
    const study = await studyIn('active', { public: true })
    const colleague = await study.member('admin')
    const clone = await study.owner.must('POST', `${study.path}/clones`)
    assert.containSubset(clone, {
      name: 'Copy of Test study',
      state: 'created',
      live_revision: null,
      public: false,
      protocol: SMALL,
    })
    assert.propertyVal(await colleague.get(`studies/${clone.id}`), 'status', 404)
    assert.propertyVal(await colleague.post(`${study.path}/clones`), 'status', 403)
  })

  test('search ignores case, takes wildcards as text, and hides the archived', async ({
    assert,
  }) => {
    const owner = await researcher()
    const lab = await labOf(owner)
    for (const name of ['Über 100% sure', 'Counting 100 sheep'])
      await studyIn('created', { owner, lab, name })
    await studyIn('archived', { owner, lab, name: 'Old sheep' })
    const names = (query) =>
      owner
        .must('GET', `studies?${new URLSearchParams(query)}`)
        .then(({ data }) => data.map(({ name }) => name))
    assert.deepEqual(await names({ q: 'üBER' }), ['Über 100% sure'])
    assert.deepEqual(await names({ q: '100%' }), ['Über 100% sure'])
    assert.deepEqual(await names({ q: 'sheep' }), ['Counting 100 sheep'])
    assert.deepEqual(await names({ state: 'archived' }), ['Old sheep'])
    assert.deepEqual(await names({ q: "' or 1=1 --" }), [])
  })

  test('a long list comes in pages', async ({ assert }) => {
    const study = await studyIn('created')
    for (let i = 0; i < 100; i++) await study.edit({ preview_summary: `Version ${i}` })
    const first = await study.owner.must('GET', `${study.path}/log`)
    const second = await study.owner.must('GET', first.next)
    assert.deepEqual([first.data.length, second.data.length, second.next], [100, 1, null])
  })

  test('what users write stays text on every page of a study', async ({ assert }) => {
    const markup = '<script>alert(1)</script>'
    const owner = await researcher({ name: markup })
    const lab = await labOf(owner, { name: markup })
    const fields = Object.fromEntries(
      [
        'name',
        'purpose',
        'duration',
        'criteria',
        'preview_summary',
        'compensation_description',
      ].map((name) => [name, markup])
    )
    const study = await studyIn('active', {
      owner,
      lab,
      public: true,
      ...fields,
      protocol: protocolOf({ a: text(`</textarea>${markup}`, { [markup]: 1 }) }),
    })
    await study.edit({ protocol: SMALL, purpose: `${markup}!` })
    await study.amend('submit', { comment: markup, declarations: { [markup]: markup } })
    const session = await study.guest()
    await session.emit(
      { type: 'frame', frame: markup, data: { [markup]: markup } },
      { type: 'global', event: { markup } }
    )

    const web = await owner.web()
    const own = [
      '',
      'edit/',
      'design/',
      'review/',
      'team/',
      'preview-detail/',
      'responses/',
      'responses/all/',
    ].map((rest) => study.page + rest)
    for (const path of [
      ...own,
      '/exp/studies/',
      `/exp/labs/${lab}/members/`,
      '/studies/',
      `/studies/${study.id}/`,
      `/exp/sessions/${session.id}/`,
      `/exp/sessions/${session.id}/consent/`,
    ]) {
      const { text: page } = await web.get(path)
      assert.include(page, '&lt;script&gt;alert(1)', path)
      assert.notInclude(page, markup, path)
    }
    await study.move('archive')
  })
})
