import { test } from '@japa/runner'
import Job from '#models/job'
import Recording from '#models/recording'
import Session from '#models/session'
import { partsOf } from '#app/sessions/recordings'
import { videoStore } from '#app/storage/store'
import { eventually } from '#tests/support/scratch'
import { studyIn } from '#tests/support/studies'

async function filmed(session, marker) {
  await session.record('0-consent', 'the consent clip', true)
  await session.record('1-trial', `film of ${marker}`)
  await session.answer('1-trial', { answer: marker })
  return session
}

/** Everything that a person can get about a study and its sessions, as one text. */
async function allSeenBy(person, study, sessions) {
  const web = await person.web()
  const replies = []
  for (const mode of ['live', 'preview']) {
    for (const name of ['responses.json', 'overview.csv', 'frames.csv', 'events.jsonl'])
      replies.push(await person.get(`${study.path}/exports/${name}?mode=${mode}`))
  }
  for (const { id } of sessions) {
    const recordings = await Recording.query().whereIn(
      'session_id',
      Session.query().select('id').where('uuid', id)
    )
    for (const rest of ['', '/consent', ...recordings.map(({ uuid }) => `/recordings/${uuid}`)]) {
      replies.push(
        await person.get(`sessions/${id}${rest}`),
        await web.get(`/exp/sessions/${id}${rest}`)
      )
    }
    replies.push(await person.get(`${study.path}/exports/responses.json?session=${id}`))
  }
  return replies.map(({ text }) => text).join('\n')
}

test.group('Consent decides what is seen', () => {
  test('a session with video is hidden until accepted, and again after a later ruling', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const session = await filmed(await study.guest(), 'purple giraffe')
    for (const [ruling, visible] of [
      [null, false],
      ['accepted', true],
      ['rejected', false],
      ['accepted', true],
      ['pending', false],
    ]) {
      if (ruling) await study.owner.must('PUT', `sessions/${session.id}/consent`, { ruling })
      const seen = await allSeenBy(study.owner, study, [session])
      assert.equal(seen.includes('purple giraffe'), visible, ruling)
      assert.equal(seen.includes('film of'), visible, ruling)
      assert.include(seen, 'the consent clip')
      const { data } = await study.owner.must('GET', `${study.path}/sessions`)
      assert.lengthOf(data, Number(visible))
    }
    const { rulings } = await study.owner.must('GET', `sessions/${session.id}/consent`)
    assert.deepEqual(
      rulings.map(({ ruling }) => ruling),
      ['pending', 'accepted', 'rejected', 'accepted']
    )
  })

  test('a session without video is visible unless it is rejected', async ({ assert }) => {
    const study = await studyIn('active')
    const session = await study.guest()
    await session.answer('0-a', { answer: 'green otter' })
    assert.include(await allSeenBy(study.owner, study, [session]), 'green otter')
    await study.owner.must('PUT', `sessions/${session.id}/consent`, { ruling: 'rejected' })
    assert.notInclude(await allSeenBy(study.owner, study, [session]), 'green otter')
  })

  test('consent review shows no answers, of this session or of the one before', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const [noor, jory] = [
      await filmed(await study.guest(), 'purple giraffe'),
      await filmed(await study.guest(), 'green otter'),
    ]
    await study.accept(noor)
    await study.owner.must('PUT', `sessions/${jory.id}/consent`, { ruling: 'rejected' })
    const web = await study.owner.web()
    for (const { id } of [noor, jory]) {
      const { text } = await web.get(`/exp/sessions/${id}/consent/`)
      assert.include(text, '<video')
      assert.notMatch(text, /giraffe|otter/)
    }
  })

  test('a coder gets only consent clips, and an analyst nothing before acceptance', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const session = await filmed(await study.guest(), 'purple giraffe')
    const [coder, analyst, designer] = [
      await study.member('submission_processor'),
      await study.member('analysis'),
      await study.member('design'),
    ]
    assert.notMatch(await allSeenBy(analyst, study, [session]), /giraffe|the consent clip/)
    await study.accept(session)
    assert.include(await allSeenBy(analyst, study, [session]), 'film of purple giraffe')
    assert.deepEqual(
      [...new Set((await allSeenBy(coder, study, [session])).match(/giraffe|the consent clip/g))],
      ['the consent clip']
    )
    assert.notMatch(await allSeenBy(designer, study, [session]), /giraffe|the consent clip/)
  })

  test('withdrawal hides every video but the consent clip, and keeps the answers', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const session = await filmed(await study.guest(), 'purple giraffe')
    await study.accept(session)
    await session.answer('2-exit', { frameType: 'EXIT', withdrawal: true })
    const seen = await allSeenBy(study.owner, study, [session])
    assert.notInclude(seen, 'film of')
    assert.include(seen, 'purple giraffe')
    assert.include(seen, 'the consent clip')
  })

  test('previews are kept apart, and deleting them takes their files and nothing else', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    await study.build('preview')
    const [live, preview] = [
      await filmed(await study.guest(), 'live'),
      await filmed(await study.preview(), 'preview'),
    ]
    for (const session of [live, preview]) await study.accept(session)
    assert.containSubset(await study.responses('mode=preview'), [
      { response: { uuid: preview.id, is_preview: true } },
    ])
    assert.lengthOf(await study.responses(), 1)

    const stored = await Session.findByOrFail({ uuid: preview.id })
    const [{ key }] = await partsOf(stored, await Recording.findByOrFail({ sessionId: stored.id }))
    assert.propertyVal(await study.owner.delete(`${study.path}/previews?mode=live`), 'status', 422)
    assert.deepEqual(await study.owner.must('DELETE', `${study.path}/previews`), { deleted: 1 })
    await eventually(async () => !(await Job.findBy({ name: 'delete_videos' })))
    assert.isFalse(await videoStore.exists(key))
    assert.include(await allSeenBy(study.owner, study, [live]), 'film of live')
  })
})
