import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import db from '@adonisjs/lucid/services/db'
import { test } from '@japa/runner'
import { fromNow } from '#app/site/clock'
import { takePart } from '#simulation/participant'
import { studyhall } from '#tests/support/cli'
import { portal } from '#tests/support/portal'
import { fileWith, folderWith } from '#tests/support/scratch'
import { protocolOf, studyIn, text } from '#tests/support/studies'

const arms = (more) =>
  protocolOf({
    arm: {
      kind: 'choice',
      sampler: 'random-parameter-set',
      frameList: [text('X')],
      parameterSets: [{ X: 'a' }, { X: 'b' }, { X: 'c' }],
      balanced: true,
      ...more,
    },
  })
const deal = (session, weights = [1, 1, 1]) =>
  session.must('POST', 'assignments', { key: 'arm', weights }).then(({ choice }) => choice)
const tally = (choices) => [0, 1, 2].map((arm) => choices.filter((choice) => choice === arm).length)

test.group('Balanced assignment', () => {
  test('sessions that start at once are dealt in proportion, and keep their condition', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const sessions = await Promise.all(Array.from({ length: 24 }, study.guest))
    const choices = await Promise.all(sessions.map((session) => deal(session, [1, 0, 3])))
    assert.deepEqual(tally(choices), [6, 0, 18])
    assert.deepEqual(await Promise.all(sessions.map((session) => deal(session))), choices)
    assert.propertyVal(
      await sessions[0].post('assignments', { key: 'other', weights: [0] }),
      'status',
      422
    )
  })

  test('a place is given back by a session that was abandoned or rejected, and previews take none', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    await study.build('preview')
    const [consented, abandoned, rejected] = [
      await study.guest(),
      await study.guest(),
      await study.guest(),
    ]
    const [, ...freed] = [await deal(consented), await deal(abandoned), await deal(rejected)]
    await consented.emit({ type: 'consent' })
    await study.owner.must('PUT', `sessions/${rejected.id}/consent`, { ruling: 'rejected' })
    await db
      .from('sessions')
      .whereIn('uuid', [consented.id, abandoned.id])
      .update({ created_at: fromNow(-3_600_000) })
    await deal(
      await study.preview(),
      [0, 1, 2].map((arm) => Number(arm === freed[0]))
    )
    assert.sameMembers([await deal(await study.guest()), await deal(await study.guest())], freed)
  })

  test('each age band is balanced by itself', async ({ assert }) => {
    const protocol = arms({
      balanced: [
        { minAge: 0, maxAge: 365 },
        { minAge: 366, maxAge: 999 },
      ],
    })
    const study = await studyIn('created', { protocol })
    await study.build('preview')
    for (let round = 0; round < 6; round++) {
      for (const age of [365, 366, 700]) {
        const { ticket } = await study.owner.must('POST', `${study.path}/tickets`, {
          age_days: age,
        })
        await takePart({ playUrl: portal.playUrl, protocol, code: [] }, { ticket })
      }
    }
    const responses = await study.responses('mode=preview&data_options=child__age_in_days')
    const armsOf = (young) =>
      responses
        .filter(({ child }) => child.age_in_days <= 365 === young)
        .map(({ response }) => response.conditions[0].conditionNum)
    assert.deepEqual(
      [tally(armsOf(true)), tally(armsOf(false))],
      [
        [2, 2, 2],
        [4, 4, 4],
      ]
    )
  })

  test('simulate deals a generator its conditions too', async ({ assert }) => {
    const out = folderWith()
    await studyhall([
      'simulate',
      fileWith(`function generateProtocol() { return ${JSON.stringify(arms())} }`, 'mine.txt'),
      '--participants',
      '30',
      '--out',
      out,
    ])
    const responses = JSON.parse(readFileSync(join(out, 'responses.json')))
    assert.deepEqual(
      tally(responses.map(({ response }) => response.conditions[0].conditionNum)),
      [10, 10, 10]
    )
  })
})

test.group('Generators in the portal', () => {
  test('one replaces the JSON protocol, and a syntax error is refused with its line', async ({
    assert,
  }) => {
    const study = await studyIn('created')
    const protocol = `function generateProtocol() {\n  return ${JSON.stringify(arms())}\n}\n`
    const saved = await study.edit({ protocol })
    assert.deepEqual([saved.protocol, Object.keys(saved.files)], [protocol, ['protocol.js']])
    const { status, body } = await study.owner.patch(study.path, {
      protocol: protocol.replace('return', 'return return'),
    })
    assert.equal(status, 422)
    assert.match(body.errors[0].message, /protocol.js, line 2/)
  })

  test('one that fails or never ends can be saved, but not built', async ({ assert }) => {
    for (const [line, cause] of [
      ['missing()', /line 2.*missing/],
      ['for (;;);', /LIMIT_SCRIPT_MS/],
    ]) {
      const study = await studyIn('created', {
        protocol: `function generateProtocol() {\n${line}\n}`,
      })
      assert.match((await study.build('preview')).exception, cause)
    }
  })
})
