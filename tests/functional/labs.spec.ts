import { test } from '@japa/runner'
import { family, mailTo, researcher, reviewer, superuser } from '#tests/support/people'
import { labOf, studyIn } from '#tests/support/studies'

test.group('Labs', () => {
  test('a new lab waits for the site, and cannot submit until then', async ({ assert }) => {
    const owner = await researcher()
    const { id: lab, approved } = await owner.must('POST', 'labs', {
      name: 'Waiting lab',
      approved: true,
    })
    assert.isFalse(approved)
    assert.containSubset(await mailTo(reviewer.email), [
      { subject: 'The lab "Waiting lab" is waiting for approval' },
    ])

    const study = await studyIn('created', { owner, lab })
    const refusal = await owner.post(`${study.path}/transitions`, { name: 'submit' })
    assert.equal(refusal.status, 409)
    assert.match(refusal.text, /has not been approved/)

    await reviewer.must('PATCH', `labs/${lab}`, { approved: true })
    assert.propertyVal(await study.move('submit'), 'state', 'submitted')
    assert.containSubset(await mailTo(owner.email), [
      { subject: 'The lab "Waiting lab" is approved' },
    ])
  })

  test('a request to join is mailed once, and accepted or declined', async ({ assert }) => {
    const [owner, first, second] = [await researcher(), await researcher(), await researcher()]
    const lab = `labs/${await labOf(owner)}`
    for (const person of [first, first, second]) await person.must('POST', `${lab}/join_requests`)
    const mails = await mailTo(owner.email)
    assert.lengthOf(
      mails.filter(({ subject }) => subject.includes('asks to join')),
      2
    )
    assert.propertyVal(await first.get(`${lab}/members`), 'status', 403)

    await owner.must('PUT', `${lab}/members/${first.email}`, { role: 'member' })
    await owner.must('DELETE', `${lab}/join_requests/${second.email}`)
    assert.deepEqual(await owner.must('GET', `${lab}/join_requests`), { data: [], next: null })
    assert.propertyVal(await first.get(`${lab}/members`), 'status', 200)
    assert.propertyVal(await second.get(`${lab}/members`), 'status', 403)
  })

  test('leaving a lab ends the roles on its studies, unless that leaves one without an admin', async ({
    assert,
  }) => {
    const study = await studyIn('created')
    const colleague = await study.member('researcher')
    const members = `labs/${study.lab}/members/${colleague.email}`
    await study.owner.must('PUT', members, { role: 'member' })
    const theirs = await studyIn('created', { owner: colleague, lab: study.lab, name: 'Theirs' })

    const refusal = await study.owner.delete(members)
    assert.match(refusal.body.errors[0].message, /"Theirs" would be left without an admin/)
    await study.owner.must('PUT', `${theirs.path}/members/${study.owner.email}`, { role: 'admin' })
    await study.owner.must('DELETE', members)
    assert.deepEqual(await colleague.must('GET', 'studies'), { data: [], next: null })
  })

  test('a website has to be a web address', async ({ assert }) => {
    const owner = await researcher()
    assert.containSubset(
      await owner.post('labs', { name: 'x', lab_website: 'javascript:alert(1)' }),
      { status: 422, body: { errors: [{ field: 'lab_website' }] } }
    )
  })
})

test.group('Site administration', () => {
  test('a site admin cannot give more than they hold', async ({ assert }) => {
    const { email } = await researcher()
    assert.propertyVal(await reviewer.patch(`users/${email}`, { superuser: true }), 'status', 403)
    assert.propertyVal(
      await reviewer.patch(`users/${email}`, { roles: ['user_data_reader'] }),
      'status',
      403
    )
    assert.propertyVal(
      await reviewer.patch(`users/${superuser.email}`, { active: false }),
      'status',
      403
    )
    assert.containSubset(await superuser.must('PATCH', `users/${email}`, { roles: ['analyst'] }), {
      roles: ['analyst'],
    })
  })

  test('the last superuser stays', async ({ assert }) => {
    assert.propertyVal(
      await superuser.patch(`users/${superuser.email}`, { superuser: false }),
      'status',
      409
    )
    assert.propertyVal(await superuser.must('GET', 'me'), 'superuser', true)
  })

  test('a deactivated account loses its tokens and its browsers', async ({ assert }) => {
    const person = await researcher()
    const web = await person.web()
    await reviewer.must('PATCH', `users/${person.email}`, { active: false })
    assert.propertyVal(await person.get('me'), 'status', 401)
    assert.propertyVal(await web.get('/exp/studies/'), 'location', '/login/')
  })

  test('a site admin finds a family only by its whole address', async ({ assert }) => {
    const { email } = await family()
    const found = (who, q) => who.must('GET', `users?q=${q}`).then(({ data }) => data.length)
    assert.deepEqual(
      [
        await found(reviewer, email.slice(0, -4)),
        await found(reviewer, email),
        await found(superuser, email.slice(0, -4)),
      ],
      [0, 1, 1]
    )
  })
})
