import { createHash } from 'node:crypto'
import { mock } from 'node:test'
import { test } from '@japa/runner'
import { purgeArchives } from '#app/archives/purge'
import { fromNow } from '#app/site/clock'
import { studyStore, videoStore } from '#app/storage/store'
import Archive from '#models/archive'
import { linkIn, unzip } from '#tests/support/archives'
import { ApiClient } from '#tests/support/clients'
import { mailTo } from '#tests/support/people'
import { eventually } from '#tests/support/scratch'
import { studyIn } from '#tests/support/studies'

const download = (link, headers?) => new ApiClient('').get(link, headers)
const withdraw = (session) => session.answer('exit', { frameType: 'EXIT', withdrawal: true })
const archiveAt = (link) => Archive.findBy({ name: new URL(link).pathname.split('/')[2] })
const gone = ({ id, key }) =>
  eventually(async () => !(await Archive.find(id)) && !(await studyStore.exists(key)))

async function filmed(study, label, ruling = 'accepted') {
  const session = await study.guest()
  await session.record('consent', `${label} consent`, true)
  await session.record('../trial', `${label} trial`)
  await study.owner.must('PUT', `sessions/${session.id}/consent`, { ruling })
  return session
}

async function linkFor(study, kind, who = study.owner, mode?) {
  const mails = async () =>
    (await mailTo(who.email)).filter(({ subject }) => /videos/.test(subject))
  const { length } = await mails()
  await who.must('POST', `${study.path}/archives`, { kind, mode })
  return linkIn((await eventually(async () => (await mails())[length])).text)
}

async function contents(link) {
  return Object.values(await unzip((await download(link)).bytes)).map(String)
}

test.group('Video archives', () => {
  test('each person gets what they may watch, and no more', async ({ assert }) => {
    const study = await studyIn('active')
    await filmed(study, 'accepted')
    await filmed(study, 'pending', 'pending')
    await filmed(study, 'rejected', 'rejected')
    await withdraw(await filmed(study, 'withdrawn'))
    await filmed(await studyIn('active', { owner: study.owner }), 'elsewhere')
    const [reader, coder, designer] = [
      await study.member('analysis'),
      await study.member('submission_processor'),
      await study.member('design'),
    ]
    const seen = async (...order) => contents(await linkFor(study, ...order))

    const visible = ['accepted consent', 'withdrawn consent']
    assert.sameMembers(await seen('all', reader), [...visible, 'accepted trial'])
    assert.sameMembers(await seen('consent', reader), visible)
    assert.sameMembers(await seen('consent', coder), [
      ...visible,
      'pending consent',
      'rejected consent',
    ])
    for (const [who, kind] of [
      [coder, 'all'],
      [designer, 'consent'],
    ])
      assert.propertyVal(await who.post(`${study.path}/archives`, { kind }), 'status', 403)
    assert.propertyVal(
      await designer.post(`${study.path}/archives`, { kind: 'all', mode: 'preview' }),
      'status',
      409
    )
    assert.containSubset(await study.log(), [{ action: 'videos_requested', user: reader.email }])
  })

  test('the name comes from the files, and an archive that exists is reused', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const session = await filmed(study, 'first')
    const link = await linkFor(study, 'all')
    const { bytes, headers } = await download(link)
    const names = Object.keys(await unzip(bytes)).sort()
    const hash = createHash('sha256').update(names.join('\n')).digest('hex')
    assert.include(headers.get('content-disposition'), `"${study.id}_${hash}_all.zip"`)
    assert.notMatch(names.join(), /\//)
    assert.deepEqual((await download(link, { range: 'bytes=4-9' })).bytes, bytes.subarray(4, 10))

    const writes = mock.method(studyStore, 'putStream')
    const again = await linkFor(study, 'all').finally(() => writes.mock.restore())
    assert.deepEqual([writes.mock.calls.length, (await download(again)).bytes], [0, bytes])

    await session.must('PUT', 'recordings/1_1', {
      frame: 'cut',
      consent: false,
      type: 'video/webm',
    })
    for (const [number, expected] of ['0', '01'].entries()) {
      await session.must('PUT', `recordings/1_1/chunks/${number}`, Buffer.from(String(number)))
      assert.include(await contents(await linkFor(study, 'all')), expected)
    }
  })

  test('a link lasts 30 minutes, for one archive, while its owner has access', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    await filmed(study, 'one')
    const reader = await study.member('analysis')
    const [all, consent] = [
      await linkFor(study, 'all', reader),
      await linkFor(study, 'consent', reader),
    ]
    const status = async (link) => (await download(link)).status
    async function after(minutes) {
      mock.timers.enable({ apis: ['Date'], now: Date.now() + minutes * 60_000 })
      return status(all).finally(() => mock.timers.reset())
    }
    assert.deepEqual([await after(29), await after(30)], [200, 403])
    const [path] = all.split('?')
    for (const forged of [path, `${all}x`, path + new URL(consent).search])
      assert.equal(await status(forged), 403)
    await study.owner.must('DELETE', `${study.path}/members/${reader.email}`)
    assert.equal(await status(all), 403)
  })

  test('an archive is deleted when a video in it is withdrawn, rejected or deleted', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const [first, second] = [await filmed(study, 'first'), await filmed(study, 'second')]
    const consent = await linkFor(study, 'consent')
    await study.build('preview')
    await (await study.preview()).record('consent', 'preview', true)

    for (const [kind, mode, change] of [
      ['all', 'live', () => withdraw(first)],
      [
        'all',
        'live',
        () => study.owner.must('PUT', `sessions/${second.id}/consent`, { ruling: 'rejected' }),
      ],
      ['consent', 'preview', () => study.owner.must('DELETE', `${study.path}/previews`)],
    ]) {
      const link = await linkFor(study, kind, study.owner, mode)
      const archive = await archiveAt(link)
      assert.isTrue(await studyStore.exists(archive.key))
      await change()
      assert.propertyVal(await download(link), 'status', 403)
      await gone(archive)
    }
    assert.lengthOf(await contents(consent), 2)

    const old = await (
      await archiveAt(consent)
    )
      .merge({ requestedAt: fromNow(-8 * 86_400_000) })
      .save()
    await purgeArchives()
    await gone(old)
  })

  test('a withdrawal or a failed read during the zipping leaves no such archive', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const session = await filmed(study, 'late')
    for (const mishap of [
      () => Promise.reject(new Error('The disk is away')),
      () => withdraw(session),
    ]) {
      await session.record('consent', 'again', true)
      const { getBytes } = videoStore
      const reads = mock.method(videoStore, 'getBytes', async (key) => {
        if (!key.startsWith('videos/')) return getBytes.call(videoStore, key)
        reads.mock.restore()
        await mishap()
        return videoStore.getBytes(key)
      })
      assert.include(await contents(await linkFor(study, 'all')), 'late consent')
    }
    const link = await linkFor(study, 'all')
    assert.notInclude(await contents(link), 'late trial')
    await eventually(
      async () => (await Archive.query().whereLike('name', `${study.id}%`)).length === 1
    )
  })
})
