import db from '@adonisjs/lucid/services/db'
import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { sweep } from '#app/chains/sweep'
import { fromNow } from '#app/site/clock'
import Session from '#models/session'
import { chainStudy } from '#tests/support/chain_studies'
import { COUNTING, Taker, breachesIn, zipFor } from '#tests/support/chains'
import { eventually } from '#tests/support/scratch'
import { formWith } from '#tests/support/studies'

const counting = (more = '', options?) => chainStudy(`chains({ ${COUNTING}, ${more} })`, options)
const SUM = 'summarize: (trials) => trials.reduce((sum, { answer }) => sum + answer, 0)'
const column = (rows, ...names) =>
  rows.map((row) =>
    names
      .map((name) => row[name])
      .join(' ')
      .trim()
  )

async function ownRows(table, taker) {
  const { id } = await Session.findByOrFail({ uuid: taker.id })
  return { query: () => db.from(table).where('session_id', id) }
}

async function untilWaiting(taker) {
  const { query } = await ownRows('chain_visits', taker)
  await eventually(() => query().whereNotNull('waiting_since').first())
}

/** Makes a participant's deadline pass, and has the task's deadlines looked at. */
async function expire(taker, table = 'chain_trials') {
  const { query } = await ownRows(table, taker)
  await query()
    .whereNotNull('deadline')
    .update({ deadline: fromNow(-1) })
  const { task_id: id } = await query().first()
  await db
    .from('chain_tasks')
    .where({ id })
    .update({ sweep_at: fromNow(-1) })
  await sweep(id)
}

test.group('Chains', () => {
  test('a Gibbs chain from (6, 8) with exact answers takes its four known steps', async ({
    assert,
  }) => {
    const study = await chainStudy(`gibbs({
      dimensions: [{ min: -20, max: 20 }, { min: -20, max: 20 }], nodesPerChain: 4,
      startNodes: [{ definition: { vector: [6, 8], initial_index: 0 } }] })`)
    for (let step = 0; step < 4; step++) {
      const taker = await study.arrival()
      const [
        {
          vector: [x, y],
          activeIndex,
        },
      ] = taker.frames
      await taker.answer(activeIndex ? -2 + 1.6 * (x - 1) : 1 + 0.4 * (y + 2))
      assert.containSubset(taker.result, { trials: 1, failed: null })
    }
    const vectors = (await study.rows('nodes')).flatMap(
      ({ definition }) => JSON.parse(definition).vector
    )
    const wanted = [6, 8, 5, 8, 5, 4.4, 3.56, 4.4, 3.56, 2.096]
    assert.lengthOf(vectors, wanted.length)
    wanted.forEach((value, index) => assert.approximately(vectors[index], value, 1e-9))
    assert.deepEqual(column(await study.rows('chains'), 'state', 'degree'), ['full 4'])
    assert.equal((await study.arrival()).result.trials, 0)
  })

  test('balancing offers the lowest head first, then the emptiest, and never a full one', async ({
    assert,
  }) => {
    const study = await chainStudy(`chains({
      chainCount: 4, nodesPerChain: 5, trialsPerNode: 3, maxWaitSeconds: 0, balanceAcrossChains: true,
      start: () => 0, summarize: () => 0,
      show: ({ chain }) => ({ kind: 'exp-task-input', content: JSON.stringify(' ABCD'[chain.number]) }) })`)
    // Each head is set up by leaving it the only one open.
    const chains = await study.rows('chains')
    const setState = (ids, state) => db.from('chains').whereIn('id', ids).update({ state })
    const ids = chains.map(({ chain }) => Number(chain))
    for (const [index, [answered, open]] of [
      [6, 0],
      [3, 2],
      [3, 1],
      [0, 3],
    ].entries()) {
      await setState(ids, 'held')
      await setState([ids[index]], 'open')
      for (let count = 0; count < answered + open; count++) {
        const taker = await study.arrival()
        if (count < answered) await taker.answer(1)
      }
    }
    await setState(ids.slice(0, 3), 'open')
    assert.deepEqual(await (await study.arrival()).finish(() => 1), ['C', 'B', 'A'])
  })

  test('whoever finds every chain busy is held, and told as soon as it has grown', async ({
    assert,
  }) => {
    const study = await counting()
    const [first, second] = [await study.arrival(), await study.taker()]
    const held = second.once()
    await untilWaiting(second)
    await first.answer(41)
    assert.isTrue(await held)
    assert.equal(second.shown, 41)

    await second.answer(42)
    await study.arrival()
    // Nothing can follow the last node, so there is nothing to wait for.
    assert.equal((await study.arrival()).result.trials, 0)
  })

  test('asking again, or twice at once, gives the same trial and takes one place', async ({
    assert,
  }) => {
    const study = await counting('chainCount: 5, makeTrial: () => Math.random()')
    const taker = await study.taker()
    const replies = await Promise.all([taker.ask(), taker.ask(), taker.ask()])
    await taker.next()
    for (const { body } of replies) assert.deepEqual(body.frames, taker.frames)
    assert.equal((await taker.ask()).status, 409)
    await taker.save(1)
    const [one, two] = await Promise.all([taker.ask(), taker.ask()])
    assert.deepEqual(one.body, two.body)
    assert.deepEqual(column(await study.rows('trials'), 'number', 'status'), ['1 final', '2 shown'])
  })

  test('the server times a trial out, and a late answer is kept and feeds nothing', async ({
    assert,
  }) => {
    const study = await counting('responseTimeoutSeconds: 0.2')
    const slow = await study.arrival()
    await eventually(async () => (await study.rows('trials'))[0].failed === 'True')
    await slow.answer(7)
    assert.containSubset(slow.result, { trials: 1, failed: null })
    assert.deepEqual(column(await study.rows('trials'), 'answer', 'failed_reason'), [
      '7 response_timeout',
    ])
    assert.deepEqual(column(await study.rows('chains'), 'state', 'degree'), ['open 0'])
  })

  test('an answer counts when its browser closes before asking for the next trial', async ({
    assert,
  }) => {
    const study = await counting()
    const taker = await study.arrival()
    await taker.save(5)
    await expire(taker)
    assert.equal((await study.arrival()).shown, 5)
  })

  test('after a failure far back, a full chain reopens at its deepest surviving node', async ({
    assert,
  }) => {
    for (const propagates of [true, false]) {
      const study =
        await counting(`chainCount: 2, startNodes: [{ definition: 0 }, { definition: 100, block: 'later' }],
        chooseBlockOrder: () => ['default', 'later'], failTrialsOnExit: true, propagateFailure: ${propagates}, maxWaitSeconds: 0`)
      const takers = []
      for (const answer of [1, 2, 3]) {
        takers.push(await study.arrival())
        await takers.at(-1).answer(answer)
        if (answer === 1) await takers[0].answer(101)
      }
      await expire(takers[1], 'chain_visits')
      const [chain] = await study.rows('chains')
      const nodes = (await study.rows('nodes')).filter((node) => node.chain === chain.chain)
      assert.deepEqual(
        [chain.state, column(nodes, 'definition', 'failed_reason')],
        propagates
          ? ['open', ['0', '1', '2 propagated', '3 propagated']]
          : ['full', ['0', '1', '2', '3']]
      )
      if (propagates) assert.equal((await study.arrival()).shown, 1)
    }
  })

  test('leaving the study frees the place at once', async ({ assert }) => {
    const study = await counting()
    const leaver = await study.arrival()
    await leaver.emit({
      type: 'global',
      event: { eventType: 'exitEarly', exitType: 'manualInterrupt' },
      next: 9,
    })
    assert.deepEqual(column(await study.rows('trials'), 'failed_reason'), ['left_early'])
    assert.equal((await study.arrival()).shown, 0)
  })

  test("a script's error fails the head and is shown to the team, and only a preview is stopped by it", async ({
    assert,
  }) => {
    const study = await counting(`next(answer) {
      if (answer === 'bad') throw new Error('no such number')
      return answer }`)
    await (await study.arrival()).answer(1)
    const taker = await study.arrival()
    await taker.answer('bad')
    assert.isNull(taker.result.failed)
    assert.deepEqual(column(await study.rows('nodes'), 'failed'), ['False', 'True'])
    assert.equal((await study.arrival()).shown, 0)
    const { data } = await study.owner.must('GET', `${study.path}/chains`)
    assert.match(data[0].fault, /^server.ts:5.* no such number/)

    await study.build('preview')
    const previewer = new Taker([await study.preview()])
    await previewer.next()
    await previewer.save('bad')
    const { status, text } = await previewer.ask()
    assert.deepEqual([status, /server.ts:5/.test(text)], [422, true])
    assert.lengthOf(await study.rows('trials'), 3)
  })

  test('an endless hook is stopped, and a task whose trials all fail ends', async ({ assert }) => {
    const study = await counting(`chainType: 'within', maxFailedTrials: 2,
      score({ answer }) { while (answer === 'loop'); return answer.length.toFixed() }`)
    const taker = await study.arrival()
    await taker.answer('loop')
    await taker.answer('text')
    assert.equal(taker.result.failed, 'failed_trials')
    const [first, second] = await study.rows('trials')
    assert.match(first.failed_reason, /more milliseconds than the limit/)
    assert.match(second.failed_reason, /score has to give a number/)
    assert.equal(first.answer, '"loop"')
  })

  test('chains within a participant are their own, with balanced definitions, and wait for background work', async ({
    assert,
  }) => {
    const study =
      await counting(`chainType: 'within', chainCount: 2, nodesPerChain: 2, balanceAcrossChains: true,
      chainDefinition: ({ balance }) => ({ step: balance([10, 20]) }),
      start: ({ participant }) => 100 * participant.number,
      afterTrial: ({ answer, chain }) => ({ analysis: answer + chain.definition.step, fail: answer < 0 && 'negative' }),
      summarize: ([{ analysis }]) => analysis,
      afterNode: ({ definition }) => ({ definition: definition + 1 })`)
    const [one, two] = [await study.arrival(), await study.arrival()]
    assert.sameMembers(await one.finish((shown) => shown), [101, 101, 112, 122])
    assert.sameMembers(
      await two.finish((shown, count) => (count === 1 ? -1 : shown)),
      [201, 201, 201, 212, 222]
    )
    assert.deepEqual(column(await study.rows('chains'), 'response_uuid'), [
      one.id,
      one.id,
      two.id,
      two.id,
    ])
    assert.include(column(await study.rows('trials'), 'failed_reason'), 'negative')
  })

  test('groups, blocks, their limits, a filter and a priority decide what a participant gets', async ({
    assert,
  }) => {
    const study = await chainStudy(`staticTrials({
      nodes: ['x1', 'x2', 'x3', 'x4', 'y1', 'y2', 'y3', 'z1'].map((definition) =>
        ({ definition, block: definition[0], participantGroup: definition[0] === 'z' ? 'B' : 'A' })),
      chooseParticipantGroup: ({ store }) => store.group,
      chooseBlockOrder: (blocks) => blocks.sort().reverse(),
      maxTrialsPerBlock: 2, maxTrialsPerParticipant: 3,
      filterChain: ({ head }) => head !== 'y3', priority: ({ head }) => Number(head[1]),
      show: ({ definition }) => ({ kind: 'exp-task-input', content: JSON.stringify(definition) }) })`)
    const seenBy = async (group) => {
      const taker = await study.taker()
      await taker.emit({ type: 'step', next: 0, store: { group } })
      return taker.finish()
    }
    assert.deepEqual([await seenBy('A'), await seenBy('B')], [['y2', 'y1', 'x4'], ['z1']])
    const stray = await study.taker()
    await stray.emit({ type: 'step', next: 0, store: { group: 'C' } })
    const { status, text } = await stray.ask()
    assert.deepEqual([status, text.includes('participantGroup')], [422, false])
  })

  test('repeats show the same trials again, never grow a chain, and are checked for consistency', async ({
    assert,
  }) => {
    const study = await counting(`chainCount: 4, start: ({ index }) => index + 1, repeatTrials: 9,
      makeTrial: ({ definition }) => definition + Math.random() / 2,
      performanceCheck: { by: 'consistency', threshold: 0.9 }, failTrialsOnFailedCheck: true,
      finalBonus: ({ score }) => score / 2, timeEstimate: 90, wagePerHour: 10`)
    const steady = await study.taker()
    const seen = await steady.finish((shown) => Math.floor(shown))
    assert.sameMembers(seen.slice(4), seen.slice(0, 4))
    assert.deepEqual(steady.result, { trials: 8, failed: null, score: 1, bonus: 0.5, reward: 2 })

    const unsteady = await study.taker()
    await unsteady.finish(
      (shown, count) => (count > 4 ? [0, 1, 3, 2, 4] : [0, 1, 2, 3, 4])[Math.floor(shown)]
    )
    assert.containSubset(unsteady.result, { failed: 'performance_check', bonus: 0 })
    assert.approximately(unsteady.result.score, 0.8, 1e-9)
    assert.deepEqual(column(await study.rows('chains'), 'degree'), ['1', '1', '1', '1'])
    assert.deepEqual(column(await study.rows('participants'), 'reward', 'failed_reason'), [
      '2',
      '2 performance_check',
    ])
  })

  test('a trial is scored, paid and fed back, and a check after each one stops the participant', async ({
    assert,
  }) => {
    const study =
      await counting(`allowRevisits: true, nodesPerChain: 9, expectedTrialsPerParticipant: 4,
      score: ({ answer }) => answer, bonus: ({ score }) => Math.max(score, 0) / 10,
      feedback: ({ score }) => ({ kind: 'exp-task-text', content: JSON.stringify('You got ' + score) }),
      performanceCheck: { by: 'score', threshold: 0, when: 'trial' }`)
    const taker = await study.arrival()
    await taker.answer(2)
    assert.containSubset(taker.frames, [
      { content: '"You got 2"', progress: 0.25, id: 't-feedback' },
    ])
    await taker.answer(null)
    await taker.answer(-3)
    assert.equal(taker.shown, 'You got -3')
    await taker.answer(null)
    assert.containSubset(taker.result, {
      trials: 2,
      failed: 'performance_check',
      score: -1,
      bonus: 0.2,
    })
  })

  test('a study pauses when it has its participants, its trials, or full chains', async ({
    assert,
  }) => {
    for (const recruit of ['participants: 2', 'trials: 2', "trials: 'all'"]) {
      const study = await counting(`nodesPerChain: 2, recruit: { ${recruit} }`)
      await (await study.arrival()).finish()
      // It could not start if the study had paused already.
      await (await study.arrival()).finish()
      await eventually(async () => (await study.read()).state === 'paused')
      assert.containSubset((await study.log()).at(-1), {
        action: 'paused',
        extra: { recruited: ['t'] },
      })
    }
  })

  test('an amendment changes the hooks and keeps the chains, and rehearsals have their own', async ({
    assert,
  }) => {
    const study = await counting()
    await (await study.arrival()).finish(() => 8)
    const upload = await zipFor(
      `chains({ ${COUNTING}, nodesPerChain: 1, next: (answer) => -answer })`
    )
    await study.owner.must('PATCH', study.path, await formWith({}, { upload }))
    await study.amend('submit').then(() => study.amend('approve'))
    await study.build('deploy')
    assert.deepEqual(await (await study.arrival()).finish(), [8])
    assert.deepEqual(column(await study.rows('nodes'), 'definition'), ['0', '8', '-9'])

    await study.build('preview')
    assert.deepEqual(await new Taker([await study.preview()]).finish(), [0])
    await study.owner.must('DELETE', `${study.path}/previews?mode=preview`)
    assert.isEmpty(await study.rows('nodes', 'preview'))
    assert.lengthOf(await study.rows('nodes'), 3)
  })

  test('whatever a crowd does at once, no node is overfilled, no chain forks, and all can finish', async ({
    assert,
  }) => {
    const move = fc.tuple(
      fc.nat(5),
      fc.constantFrom('answer', 'answer', 'answer', 'spoil', 'expire', 'abandon')
    )
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.uniqueArray(move, { selector: ([who]) => who, minLength: 3 }), {
          minLength: 6,
          maxLength: 10,
        }),
        async (rounds) => {
          const study =
            await counting(`chainCount: 3, trialsPerNode: 2, allowRevisits: true, failTrialsOnExit: true, maxWaitSeconds: 0,
          ${SUM}, score: ({ answer }) => answer`)
          const takers = await Promise.all(Array.from({ length: 6 }, () => study.arrival()))
          for (const round of rounds) {
            await Promise.all(
              round.map(async ([who, what]) => {
                if (takers[who].result) takers[who] = await study.arrival()
                else if (what === 'expire') await expire(takers[who])
                else if (what === 'abandon')
                  await expire(takers[who], 'chain_visits').then(() => takers[who].next())
                else await takers[who].answer(what === 'spoil' ? 'no number' : 1)
              })
            )
          }
          for (const taker of takers) await expire(taker, 'chain_visits')
          assert.deepEqual(breachesIn(await study.rows('nodes'), await study.rows('trials'), 2), [])
          await (await study.taker()).finish(() => 1)
          assert.deepEqual(column(await study.rows('chains'), 'state'), ['full', 'full', 'full'])
          assert.deepEqual(breachesIn(await study.rows('nodes'), await study.rows('trials'), 2), [])
        }
      ),
      { numRuns: 4, endOnFailure: true }
    )
  })
})
