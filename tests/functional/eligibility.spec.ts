import { test } from '@japa/runner'
import { parse } from 'csv-parse/sync'
import { family, mailTo } from '#tests/support/people'
import { eventually } from '#tests/support/scratch'
import { play, studyIn } from '#tests/support/studies'

async function labelsOf(study, parent, child) {
  const { id } = await study.visit(parent, child)
  return (await study.owner.must('GET', `sessions/${id}`)).response.eligibility
}

const paused = (study) => eventually(async () => (await study.read()).state === 'paused')
const complete = (session) => session.emit({ type: 'complete' }).then(() => session)

test.group('Eligibility', () => {
  test('an expression is checked when it is saved, and a child can be tried against it', async ({
    assert,
  }) => {
    const study = await studyIn('created', {
      max_age_years: 1,
      criteria_expression: 'speaks_en and gestational_age_in_weeks >= 37',
    })
    const refusal = await study.owner.patch(study.path, { criteria_expression: 'speaks_en AND' })
    assert.containSubset(refusal, {
      status: 422,
      body: { errors: [{ field: 'criteria_expression' }] },
    })

    const tried = (on, weeks) =>
      study.owner.post(`${study.path}/eligibility`, {
        on,
        child: {
          birthday: '2025-01-01',
          gender: 'female',
          languages: ['en'],
          gestational_age_in_weeks: weeks,
        },
      })
    assert.deepEqual((await tried('2026-01-01', 42)).body, {
      eligibility: ['Eligible'],
      reasons: [],
    })
    const { body } = await tried('2026-01-02', null)
    assert.deepEqual(body.eligibility, ['Ineligible_CriteriaExpression', 'Ineligible_TooOld'])
    assert.match(body.reasons[1], /older than this study's age range \(Up to 1 year\)/)
    assert.propertyVal(await tried('2026-02-30', 40), 'status', 422)
  })

  test('every required study has to be done, and no excluded one; an empty start is neither', async ({
    assert,
  }) => {
    const [a, b] = [
      await studyIn('active', { public: true }),
      await studyIn('active', { public: true }),
    ]
    const [needs, excludes] = [
      await studyIn('active', { must_have_participated: [a.id, b.id] }),
      await studyIn('active', { must_not_have_participated: [a.id, b.id] }),
    ]
    const parent = await family()
    const children = { twiceA: [a, a], both: [a, b], neither: [], emptyStart: [] }
    const found = {}
    for (const [name, done] of Object.entries(children)) {
      const child = await parent.addChild(name)
      for (const study of done) await (await study.visit(parent, child)).answer('0-hello', {})
      if (name === 'emptyStart')
        await (await a.visit(parent, child)).emit({ type: 'conditions', conditions: {} })
      found[name] = [
        ...(await labelsOf(needs, parent, child)),
        ...(await labelsOf(excludes, parent, child)),
      ].map((label) => label === 'Eligible')
    }
    assert.deepEqual(found, {
      twiceA: [false, false],
      both: [true, false],
      neither: [false, true],
      emptyStart: [false, true],
    })
  })

  test("another lab's private study cannot be named", async ({ assert }) => {
    const [hidden, study] = [await studyIn('active'), await studyIn('created')]
    assert.containSubset(
      await study.owner.patch(study.path, { must_have_participated: [hidden.id] }),
      { status: 422, body: { errors: [{ field: 'must_have_participated' }] } }
    )
    assert.propertyVal(
      await study.owner.post('studies', {
        lab: study.lab,
        must_not_have_participated: [hidden.id],
      }),
      'status',
      422
    )
  })

  test('the overview gives every reason, and a study can keep an ineligible child out', async ({
    assert,
  }) => {
    const study = await studyIn('active', { max_age_years: 2, criteria_expression: 'speaks_es' })
    const parent = await family()
    const [fitting, older] = [
      await parent.addChild('Fitting', 400, { languages: ['es'] }),
      await parent.addChild('Older'),
    ]
    for (const child of [fitting, older]) await study.visit(parent, child)
    const rows = parse((await study.owner.get(`${study.path}/exports/overview.csv`)).text, {
      columns: true,
    })
    assert.deepEqual(
      rows.map((row) => row.response__eligibility),
      ['Eligible', 'Ineligible_CriteriaExpression Ineligible_TooOld']
    )

    const ticket = await study.ticketFor(parent, older)
    await study.edit({ block_ineligible: true })
    assert.propertyVal(await play.post('sessions', { ticket }), 'status', 403)
    const web = await parent.web()
    assert.include((await web.get(`/studies/${study.id}/`)).text, 'Older cannot take part')
    assert.propertyVal(
      await web.post(`/studies/${study.id}/`, { child: older.uuid }),
      'status',
      403
    )
    assert.deepEqual(await labelsOf(study, parent, fitting), ['Eligible'])
  })
})

test.group('A response limit', () => {
  test('pauses the study, lets sessions finish, and is not undone by a deploy', async ({
    assert,
  }) => {
    const study = await studyIn('active', { name: 'Limited', max_responses: 2 })
    const [first, second, late] = [await study.guest(), await study.guest(), await study.guest()]
    await complete(first)
    assert.propertyVal(await play.post('sessions', { study: study.id }), 'status', 201)
    await complete(second)
    assert.propertyVal(await play.post('sessions', { study: study.id }), 'status', 409)
    await paused(study)
    await complete(late)
    assert.containSubset(await mailTo(study.owner.email), [
      { subject: '"Limited" has reached its limit' },
    ])

    assert.match(
      (await study.owner.post(`${study.path}/transitions`, { name: 'activate' })).text,
      /limit of 2/
    )
    await study.edit({ purpose: 'Amended' })
    await study.amend('submit')
    await study.amend('approve')
    assert.propertyVal(await study.build('deploy'), 'status', 'succeeded')
    assert.containSubset(await study.edit({ max_responses: 4 }), { state: 'paused' })
    assert.propertyVal(await study.move('activate'), 'state', 'active')
  })

  test('leaves out previews, rejected and ineligible sessions, unless told to count one', async ({
    assert,
  }) => {
    const study = await studyIn('active', { max_responses: 1, max_age_years: 1 })
    await study.build('preview')
    const [parent, rejected] = [await family(), await study.guest()]
    await study.owner.must('PUT', `sessions/${rejected.id}/consent`, { ruling: 'rejected' })
    await complete(rejected)
    await complete(await study.preview())
    const tooOld = await complete(await study.visit(parent, await parent.addChild('Older')))
    assert.propertyVal(await play.post('sessions', { study: study.id }), 'status', 201)

    await study.owner.must('PUT', `sessions/${tooOld.id}/tally`, { tallied: true })
    await paused(study)
    await study.owner.must('PUT', `sessions/${tooOld.id}/tally`, { tallied: null })
    assert.propertyVal(await study.move('activate'), 'state', 'active')
  })
})
