import { test } from '@japa/runner'
import {
  family,
  mailTo,
  researcher,
  reviewer,
  superuser,
  withSiteRole,
} from '#tests/support/people'
import { labOf, studyIn } from '#tests/support/studies'

const ROLES = [
  ...[
    'preview',
    'design',
    'analysis',
    'submission_processor',
    'researcher',
    'manager',
    'admin',
  ].map((role) => ['study', role]),
  ...['guest', 'readonly', 'member', 'admin'].map((role) => ['lab', role]),
  ['site', 'admin'],
  ['site', 'superuser'],
  ['site', 'analyst'],
]

// One column for each of ROLES: seven on the study, four in its lab, three on the site.
// prettier-ignore
const MATRIX = {
  read_study:           'xxxxxxx -xxx xx-',
  read_preview_data:    'xxxxxxx -xxx -x-',
  code_preview_consent: 'xxxxxxx --xx -x-',
  delete_preview_data:  '-xxxxxx ---x -x-',
  edit_study:           '-x---xx ---x -x-',
  change_status:        '---xxxx ---x xx-',
  manage_team:          '-----xx ---x -x-',
  read_data:            '--x-x-x ---- -x-',
  code_consent:         '---xx-x ---- -x-',
  give_feedback:        '---xx-x ---- -x-',
  contact_participants: '---xx-x ---- -x-',
  review_study:         '------- ---- xx-',
  create_study:         '------- x-xx -x-',
  read_members:         '------- --xx xx-',
  manage_members:       '------- ---x xx-',
  edit_lab:             '------- ---x xx-',
  approve_lab:          '------- ---- xx-',
  manage_users:         '------- ---- xx-',
  read_outbox:          '------- ---- -x-',
  change_lab:           '------x ---- -x-',
}

async function holder(study, on, role) {
  if (on === 'study') return study.member(role)
  if (on === 'site') return { admin: reviewer, superuser }[role] ?? withSiteRole(role)
  const person = await researcher()
  await study.owner.must('PUT', `labs/${study.lab}/members/${person.email}`, { role })
  return person
}

test.group('Every role against every permission', () => {
  for (const [column, [on, role]] of ROLES.entries()) {
    test(`${on} role ${role}`, async ({ assert }) => {
      const study = await studyIn('active')
      await study.build('preview')
      const [live, preview, other] = [
        await study.guest(),
        await study.preview(),
        await researcher(),
      ]
      const who = await holder(study, on, role)
      const { path, lab } = study
      const listed = (name) =>
        who
          .get(`${path}/permissions`)
          .then(({ body }) => ({ status: body.data?.includes(name) ? 200 : 403 }))
      const attempts = {
        read_study: () => who.get(path),
        read_preview_data: () => who.get(`sessions/${preview.id}`),
        code_preview_consent: () =>
          who.put(`sessions/${preview.id}/consent`, { ruling: 'accepted' }),
        delete_preview_data: () => who.delete(`${path}/previews`),
        edit_study: () => who.patch(path, { priority: 5 }),
        change_status: () => who.post(`${path}/transitions`, { name: 'pause' }),
        manage_team: () => who.put(`${path}/members/${other.email}`, { role: 'preview' }),
        read_data: () => who.get(`${path}/exports/responses.json`),
        code_consent: () => who.put(`sessions/${live.id}/consent`, { ruling: 'accepted' }),
        give_feedback: () => listed('give_feedback'),
        contact_participants: () => listed('contact_participants'),
        review_study: () => who.post(`${path}/transitions`, { name: 'reject' }),
        create_study: () => who.post('studies', { lab }),
        read_members: () => who.get(`labs/${lab}/members`),
        manage_members: () => who.put(`labs/${lab}/members/${other.email}`, { role: 'guest' }),
        edit_lab: () => who.patch(`labs/${lab}`, { institution: 'Elsewhere' }),
        approve_lab: () => who.patch(`labs/${lab}`, { approved: false }),
        manage_users: () => who.get('users'),
        read_outbox: () => who.get('outbox'),
        async change_lab() {
          const theirs = await labOf(who)
          await who.must('PUT', `labs/${theirs}/members/${study.owner.email}`, { role: 'member' })
          return who.patch(path, { lab: theirs })
        },
      }

      const { body } = await who.get(`studies?q=${study.id}`)
      const [expected, found] = [{}, {}]
      for (const [permission, row] of Object.entries(MATRIX)) {
        expected[permission] = row.replaceAll(' ', '')[column] === 'x'
        const { status } = await attempts[permission]()
        found[permission] = status < 300 ? true : [403, 404].includes(status) ? false : status
      }
      assert.deepEqual(found, expected)
      assert.lengthOf(body.data, Number(expected.read_study))
    })
  }
})

test.group('Teams', () => {
  test('a grant is logged and mailed, and the team shows the role that each permission comes through', async ({
    assert,
  }) => {
    const study = await studyIn('created')
    const colleague = await study.member('analysis')
    await study.owner.must('PUT', `labs/${study.lab}/members/${colleague.email.toUpperCase()}`, {
      role: 'member',
    })

    const { data } = await study.owner.must('GET', `${study.path}/members`)
    const { permissions } = data.find(({ email }) => email === colleague.email)
    assert.deepEqual(permissions.read_data, [{ on: 'study', role: 'Analysis' }])
    assert.deepEqual(
      permissions.read_study.map(({ on }) => on),
      ['lab', 'study']
    )
    assert.containSubset(await study.log(), [
      {
        action: 'granted',
        user: study.owner.email,
        extra: { member: colleague.email, role: 'analysis' },
      },
    ])
    assert.containSubset(await mailTo(colleague.email), [{ subject: 'Your role on "Test study"' }])
  })

  test('a revoked role stops working at once', async ({ assert }) => {
    const study = await studyIn('created')
    const colleague = await study.member('researcher')
    await study.owner.must('DELETE', `${study.path}/members/${colleague.email}`)
    assert.propertyVal(await colleague.get(study.path), 'status', 404)
    assert.containSubset(await study.log(), [{ action: 'revoked' }])
  })

  test('the last admin of a study or a lab stays, even when two leave at once', async ({
    assert,
  }) => {
    const { owner, path: target, lab } = await studyIn('created')
    for (const base of [target, `labs/${lab}`]) {
      assert.propertyVal(await owner.delete(`${base}/members/${owner.email}`), 'status', 409)
      assert.propertyVal(
        await owner.put(`${base}/members/${owner.email}`, {
          role: base === target ? 'design' : 'member',
        }),
        'status',
        409
      )
    }
    const second = await researcher()
    await owner.must('PUT', `${target}/members/${second.email}`, { role: 'admin' })
    const replies = await Promise.all(
      [owner, second].map(({ email }) => superuser.delete(`${target}/members/${email}`))
    )
    assert.sameMembers(
      replies.map(({ status }) => status),
      [204, 409]
    )
  })

  test('only researchers can be given a role', async ({ assert }) => {
    const study = await studyIn('created')
    for (const { email } of [await family(), { email: 'nobody@example.org' }]) {
      assert.containSubset(
        await study.owner.put(`${study.path}/members/${email}`, { role: 'preview' }),
        { status: 422, body: { errors: [{ field: 'email' }] } }
      )
    }
  })

  test('moving a study drops those outside the new lab', async ({ assert }) => {
    const study = await studyIn('created')
    const outsider = await study.member('researcher')
    const lab = await labOf(study.owner)
    assert.propertyVal(await study.edit({ lab }), 'lab', lab)
    assert.propertyVal(await outsider.get(study.path), 'status', 404)
  })

  test('a shared preview opens the preview, and nothing else', async ({ assert }) => {
    const study = await studyIn('created', { shared_preview: true })
    await study.build('preview')
    const outsider = await researcher()
    assert.propertyVal(await outsider.post(`${study.path}/tickets`), 'status', 201)
    assert.propertyVal(await outsider.get(study.path), 'status', 404)
  })
})
