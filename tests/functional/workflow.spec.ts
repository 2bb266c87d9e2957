import { test } from '@japa/runner'
import { settings } from '#start/settings'
import { mailTo, researcher, reviewer, superuser } from '#tests/support/people'
import { labOf, play, protocolOf, studyIn, text } from '#tests/support/studies'

const NAMES = [
  'submit',
  'resubmit',
  'approve',
  'reject',
  'retract',
  'activate',
  'pause',
  'deactivate',
  'archive',
]

/** Where each transition leads. One that is not listed is refused, as is activating before a deploy. */
const ALLOWED = {
  created: { submit: 'submitted', archive: 'archived' },
  submitted: { approve: 'approved', reject: 'rejected', retract: 'retracted', archive: 'archived' },
  rejected: { resubmit: 'submitted', archive: 'archived' },
  retracted: { resubmit: 'submitted', archive: 'archived' },
  approved: { reject: 'rejected', archive: 'archived' },
  active: { pause: 'paused', deactivate: 'deactivated', reject: 'rejected', archive: 'archived' },
  paused: {
    activate: 'active',
    deactivate: 'deactivated',
    reject: 'rejected',
    archive: 'archived',
  },
  deactivated: { reject: 'rejected', archive: 'archived' },
  archived: {},
}

test.group('Every state against every transition', () => {
  for (const [state, allowed] of Object.entries(ALLOWED)) {
    test(`from ${state}`, async ({ assert }) => {
      const owner = await researcher()
      const lab = await labOf(owner)
      for (const name of NAMES.filter((one) => allowed[one])) {
        const study = await studyIn(state, { owner, lab })
        const reply = await superuser.post(`${study.path}/transitions`, {
          name,
          comment: 'Because',
        })
        assert.equal(reply.body.state, allowed[name])
        const log = await study.log()
        assert.containSubset(log.at(-1), {
          action: allowed[name],
          user: superuser.email,
          extra: { from: state, comment: 'Because' },
        })
      }

      const study = await studyIn(state, { owner, lab })
      const before = await study.log()
      for (const name of NAMES.filter((one) => !allowed[one])) {
        assert.propertyVal(
          await superuser.post(`${study.path}/transitions`, { name }),
          'status',
          409,
          name
        )
      }
      assert.deepEqual(await study.log(), before)
      assert.propertyVal(
        await play.post('sessions', { study: study.id }),
        'status',
        state === 'active' ? 201 : 409
      )
      const deploy = await owner.post(`${study.path}/builds`, { kind: 'deploy' })
      assert.equal(deploy.status, ['approved', 'paused'].includes(state) ? 202 : 409)
    })
  }
})

test.group('Review', () => {
  test('twenty approvals at once make one log row', async ({ assert }) => {
    const study = await studyIn('submitted')
    const replies = await Promise.all(
      Array.from({ length: 20 }, () =>
        reviewer.post(`${study.path}/transitions`, { name: 'approve' })
      )
    )
    assert.deepEqual(replies.map(({ status }) => status).sort(), [200, ...Array(19).fill(409)])
    const log = await study.log()
    assert.lengthOf(
      log.filter(({ action }) => action === 'approved'),
      1
    )
  })

  test('declarations and comments reach the reviewer, and the decision reaches the team', async ({
    assert,
  }) => {
    const study = await studyIn('created', { name: 'Declared study' })
    await study.move('submit', { comment: 'Please look', declarations: { issue_deception: true } })
    const web = await reviewer.web()
    const { text: page } = await web.get(`${study.page}transitions/study/approve/`)
    assert.include(page, 'Declared: Participants are deceived')
    assert.containSubset(await reviewer.must('GET', 'reviews'), { data: [{ id: study.id }] })
    assert.containSubset(await mailTo(reviewer.email), [
      { subject: '"Declared study" is now submitted' },
    ])

    await study.move('reject', { comment: 'Shorter, please' })
    const mails = await mailTo(study.owner.email)
    assert.include(mails.at(-1).text, 'Shorter, please')
  })

  test('an edit after submission cannot be approved unseen', async ({ assert }) => {
    const study = await studyIn('submitted')
    const { revision: submitted } = await study.read()
    const { revision } = await study.edit({ purpose: 'Something else' })
    for (const seen of [undefined, submitted]) {
      assert.propertyVal(
        await reviewer.post(`${study.path}/transitions`, { name: 'approve', revision: seen }),
        'status',
        409
      )
    }
    assert.propertyVal(await study.move('approve', { revision }), 'approved_revision', revision)
  })

  test('approval after a rejection reopens only what was deployed', async ({ assert }) => {
    for (const [changes, status] of [
      [{}, 200],
      [{ purpose: 'Mended' }, 409],
    ]) {
      const study = await studyIn('active')
      await study.move('reject')
      await study.edit(changes)
      await study.move('resubmit')
      await study.move('approve')
      assert.propertyVal(
        await study.owner.post(`${study.path}/transitions`, { name: 'activate' }),
        'status',
        status
      )
    }
  })

  test('a site can forbid approving your own submission', async ({ assert, cleanup }) => {
    settings.allowSelfReview = false
    cleanup(() => void (settings.allowSelfReview = true))
    const study = await studyIn('submitted', { owner: superuser })
    assert.propertyVal(
      await superuser.post(`${study.path}/transitions`, { name: 'approve' }),
      'status',
      403
    )
    assert.propertyVal(await study.move('approve'), 'state', 'approved')
  })

  test('an unknown transition lists the known ones', async ({ assert }) => {
    const study = await studyIn('created')
    const { status, body } = await study.owner.post(`${study.path}/transitions`, {
      name: 'publish',
    })
    assert.equal(status, 422)
    assert.match(body.errors[0].message, /submit, resubmit, approve/)
  })

  test("the diagram around a study's state holds the state before it and those after", async ({
    assert,
  }) => {
    const study = await studyIn('paused')
    const { states } = await study.owner.must('GET', `${study.path}/diagram?format=json&around`)
    assert.sameMembers(states, ['active', 'paused', 'rejected', 'deactivated', 'archived'])
  })
})

test.group('Amendments', () => {
  const revisionOf = async (session) =>
    session.must('GET', 'context').then(({ revision }) => revision)

  test('the approved revision keeps running until its amendment is deployed', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const { revision: first } = await study.read()
    const edited = await study.edit({ protocol: protocolOf({ hello: text('Changed') }) })
    assert.containSubset(edited, {
      state: 'active',
      live_revision: first,
      amendment: { state: 'created' },
    })
    assert.propertyVal(
      await study.owner.post(`${study.path}/builds`, { kind: 'deploy' }),
      'status',
      409
    )

    const steps = {
      submit: 'submitted',
      retract: 'retracted',
      resubmit: 'submitted',
      reject: 'rejected',
    }
    for (const [name, state] of [
      ...Object.entries(steps),
      ['submit', 'submitted'],
      ['approve', 'approved'],
    ]) {
      assert.containSubset(await study.amend(name), { state: 'active', amendment: { state } })
      assert.equal(await revisionOf(await study.guest()), first)
    }
    await study.build('deploy')
    assert.containSubset(await study.read(), {
      state: 'active',
      live_revision: edited.revision,
      amendment: null,
    })
    assert.equal(await revisionOf(await study.guest()), edited.revision)
  })

  test('reviewed fields make one, and the others do not', async ({ assert }) => {
    const study = await studyIn('active')
    const before = await study.read()
    assert.containSubset(await study.edit({ public: true, preview_summary: 'New', priority: 3 }), {
      amendment: null,
      revision: before.revision,
    })
    for (const [field, value] of Object.entries({
      name: 'New',
      min_age_years: 2,
      access: 'account',
      exit_url: 'https://example.org/',
    })) {
      assert.containSubset(await study.edit({ [field]: value }), {
        amendment: { state: 'created' },
      })
      assert.containSubset(await study.edit({ [field]: before[field] }), {
        amendment: null,
        revision: before.revision,
      })
    }
  })

  test('a team cannot approve its own, nor slip an edit in after approval', async ({ assert }) => {
    const study = await studyIn('active')
    const { revision } = await study.edit({ purpose: 'Reviewed' })
    await study.amend('submit')
    assert.propertyVal(
      await study.owner.post(`${study.path}/amendment/transitions`, { name: 'approve' }),
      'status',
      403
    )
    await study.amend('approve')
    await study.edit({ purpose: 'Not reviewed' })
    await study.build('deploy')
    assert.containSubset(await study.read(), {
      live_revision: revision,
      amendment: { state: 'created' },
    })
  })

  test('discarding one goes back to the approved revision', async ({ assert }) => {
    const study = await studyIn('active')
    await study.edit({ name: 'Second thoughts' })
    assert.containSubset(await study.amend('discard'), { name: 'Test study', amendment: null })
    assert.propertyVal(
      await study.owner.post(`${study.path}/amendment/transitions`, { name: 'submit' }),
      'status',
      409
    )
  })
})
