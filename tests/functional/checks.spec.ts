import { createServer } from 'node:http'
import { test } from '@japa/runner'
import { NotPublic, PublicRequests } from '#app/checks/public_request'
import { CHECKS } from '#app/checks/report'
import { missingOutside } from '#app/checks/stimuli'
import { lock } from '#app/queue/locks'
import Check from '#models/check'
import Session from '#models/session'
import Study from '#models/study'
import { reviewSettings } from '#start/review_settings'
import { listen } from '#tests/servers/processes'
import { researcher, reviewer } from '#tests/support/people'
import { zipWith } from '#tests/support/scratch'
import { labOf, protocolOf, studyIn, text } from '#tests/support/studies'

const consent = { kind: 'exp-lookit-video-consent' }
const exit = { kind: 'exp-lookit-exit-survey' }
const between = (frames) => protocolOf({ consent, ...frames, exit })
const picture = (src, more = {}) => ({
  kind: 'exp-lookit-images-audio',
  baseDir: 'assets',
  images: [{ src }],
  ...more,
})
const filmed = picture('cat.png', { doRecording: true })
const sets = (parameterSetWeights) => ({
  ...{ kind: 'choice', sampler: 'random-parameter-set', parameterSetWeights },
  ...{ frameList: [text('WORD')], parameterSets: [{ WORD: 'One' }, { WORD: 'Two' }] },
})
const failsOver = (days) =>
  text('Hello', {
    generateProperties: `function (data, sequence, child) {
      if (Date.now() - child.get('birthday') > ${days} * 864e5) missing()
      return {}
    }`,
  })
const goingTo = (offset) =>
  text('Hello', { selectNextFrame: `function (frames, at) { return at + ${offset} }` })
const naming = (src) =>
  picture('', { generateProperties: `function () { return { images: [{ src: '${src}' }] } }` })
const coin = (chance) => `import { defineRandomizer } from 'studyhall/study'
  export default defineRandomizer({ sampler: 'coin', options: {},
    choose: (_, { random }) => ({ frames: [], conditions: { side: random.float() < ${chance} ? 'heads' : 'tails' } }) })`
const tossing = (chance) => ({
  protocol: between({ toss: { kind: 'choice', sampler: 'coin' } }),
  files: { 'frames/coin.ts': coin(chance) },
})

/** For each check: what it should say, a study that trips it, and a study much like it that does not. */
const CASES = [
  [
    'script_error',
    /"hello".*missing.* \d+ of \d+ .* 1460 days old/,
    { protocol: between({ hello: failsOver(1400) }), max_age_years: 4 },
    { protocol: between({ hello: failsOver(1400) }), max_age_years: 3 },
  ],
  [
    'script_error',
    /line \d+.*no frame of the kind "exp-lookit-txet"/,
    between({ hello: { kind: 'exp-lookit-txet' } }),
    between({ hello: text('Hello') }),
  ],
  [
    'dead_end',
    /without reaching its exit survey/,
    between({ hello: goingTo(2) }),
    between({ hello: goingTo(1) }),
  ],
  [
    'dead_end',
    /"hello".*keeps coming back/,
    between({
      loop: { kind: 'exp-task-while', cond: true, frameList: [text('Hi', { id: 'hello' })] },
    }),
    null,
  ],
  [
    'recording_before_consent',
    /"filmed" records/,
    protocolOf({ filmed, consent, exit }),
    between({ filmed }),
  ],
  [
    'recording_before_consent',
    /"start" records/,
    protocolOf({ start: text('Hi', { startSessionRecording: true }), consent, exit }),
    between({ start: { kind: 'exp-lookit-start-recording' } }),
  ],
  [
    'never_reached',
    /reached "skipped"/,
    between({ hello: goingTo(2), skipped: text('Hi') }),
    between({ hello: goingTo(1), skipped: text('Hi') }),
  ],
  [
    'missing_stimulus',
    /line \d+.*"assets\/img\/dog.png"/,
    between({ one: picture('dog.png') }),
    between({ one: picture('cat.png') }),
  ],
  [
    'missing_stimulus',
    /"assets\/img\/dog.png", in "one"/,
    between({ one: naming('dog.png') }),
    between({ one: naming('cat.png') }),
  ],
  ['no_consent', /No frame asks for consent/, protocolOf({ exit }), between({})],
  ['no_exit_survey', /not an exit survey/, protocolOf({ consent }), between({})],
  [
    'outside_host',
    /loads stimuli from stimuli.invalid/,
    between({ one: picture('https://stimuli.invalid/cat.png') }),
    between({ one: picture('cat.png') }),
  ],
  [
    'unbalanced',
    /frames.words, 75% get set 0: One; 25% get set 1: Two/,
    between({ words: sets([3, 1]) }),
    between({ words: sets([2, 2]) }),
  ],
  ['unbalanced', /toss.side, \d+% got heads/, tossing(0.75), tossing(0.5)],
  [
    'duration',
    /"1 hour".*about \d min/,
    { protocol: between({}), duration: '1 hour' },
    { protocol: between({}), duration: '2-4 minutes' },
  ],
]

test.group('Checks before review', (group) => {
  let team
  group.setup(async () => {
    const owner = await researcher()
    team = { owner, lab: await labOf(owner) }
  })

  async function reportOn(given) {
    const { protocol, files, ...details } = given.frames ? { protocol: given } : given
    const upload = await zipWith({
      'assets/img/cat.png': 'A cat',
      ...(protocol && { 'protocol.json': protocol }),
      ...files,
    })
    const study = await studyIn('created', { ...team, upload, ...details })
    await team.owner.must('POST', `${study.path}/checks`)
    return study.checked()
  }

  test('every check has a case here', ({ assert }) => {
    assert.sameMembers([...new Set(CASES.map(([name]) => name)), 'protocol'], Object.keys(CHECKS))
  })

  for (const [check, message, tripping, sound] of CASES) {
    test(`${check}: ${message.source}`, async ({ assert }) => {
      const { verdict, findings } = await reportOn(tripping)
      const blocks = ['script_error', 'dead_end', 'recording_before_consent'].includes(check)
      assert.deepEqual(
        findings.map((finding) => [finding.check, finding.blocks]),
        [[check, blocks]]
      )
      assert.match(findings[0].message, message)
      assert.equal(verdict, blocks ? 'blocked' : 'warned')
      if (sound) assert.containSubset(await reportOn(sound), { verdict: 'passed', unchecked: null })
    })
  }

  test('a study that cannot be simulated is marked unchecked, with the reason', async ({
    assert,
  }) => {
    for (const [study, reason] of [
      [{ files: { 'experiment.js': 'initJsPsych().run([])' } }, /jsPsych/],
      [{ protocol: between({}), external_url: 'https://survey.invalid/' }, /another site/],
      [
        between({
          hello: text('Hi', { generateProperties: 'function () { return { x: document.title } }' }),
        }),
        /needs a browser/,
      ],
    ]) {
      const { verdict, unchecked } = await reportOn(study)
      assert.equal(verdict, 'unchecked')
      assert.match(unchecked, reason)
    }
  })

  test('a fault in simulate.ts is only a warning', async ({ assert }) => {
    const files = {
      'simulate.ts': 'export default { participants() { throw new Error("No luck") } }',
    }
    const { verdict, findings } = await reportOn({ protocol: between({}), files })
    assert.equal(verdict, 'warned')
    assert.match(findings[0].message, /simulate.ts.*No luck/)
  })

  test('approval waits for the job, also after an edit, and the job leaves no session', async ({
    assert,
  }) => {
    const study = await studyIn('created', { ...team, protocol: between({}) })
    const { id } = await Study.findByOrFail({ uuid: study.id })
    const approval = (revision) =>
      reviewer.post(`${study.path}/transitions`, {
        name: 'approve',
        revision,
        override: 'In a hurry',
      })
    for (const change of [() => study.move('submit'), () => study.edit({ purpose: 'Another' })]) {
      {
        await using held = new AsyncDisposableStack()
        held.use(await lock(`checks:${id}`))
        const { status, body } = await approval((await change()).revision)
        assert.equal(status, 409)
        assert.match(body.errors[0].message, /still running/)
      }
      await study.checked()
    }

    // As for a study that was submitted before the site had checks.
    const { revision } = await study.read()
    await Check.query()
      .where('revision_id', (await Study.findOrFail(id)).revisionId)
      .delete()
    await approval(revision)
    await study.checked()
    await approval(revision)
    assert.containSubset(await study.log(), [
      { action: 'approved', extra: { checks: { verdict: 'passed' } } },
    ])
    assert.notInclude(JSON.stringify(await study.log()), 'In a hurry')
    assert.isEmpty(await Session.query().where('study_id', id))
  })

  test('what blocks is approved only with a reason, which is logged', async ({ assert }) => {
    const study = await studyIn('submitted', {
      ...team,
      protocol: protocolOf({ filmed, consent, exit }),
    })
    const approval = (override) =>
      reviewer.post(`${study.path}/transitions`, { name: 'approve', override })
    for (const override of [undefined, ' \n']) {
      const { status, body } = await approval(override)
      assert.equal(status, 409)
      assert.match(body.errors[0].message, /"filmed" records before/)
    }
    const web = await reviewer.web()
    assert.include((await web.get(`${study.page}review/`)).text, 'Reason to approve all the same')
    assert.propertyVal(await approval('Consent is given by phone.'), 'status', 200)
    const { user, extra } = (await study.log()).at(-1)
    assert.deepEqual(
      [user, extra.override, extra.checks.blockers.length],
      [reviewer.email, 'Consent is given by phone.', 1]
    )
    assert.include((await web.get(study.page)).text, 'Consent is given by phone.')
  })

  async function stimulusHost({ cleanup }) {
    const asked = []
    const server = createServer(({ url }, response) => {
      asked.push(url)
      if (url === '/moved')
        return response.writeHead(302, { location: `http://localhost:${port}/there.png` }).end()
      response.writeHead(url === '/there.png' ? 206 : 404).end()
    })
    const port = await listen(server)
    cleanup(() => void server.close())
    return { asked, port, url: `http://127.0.0.1:${port}` }
  }

  test('the job asks no address that is not public', async (context) => {
    const { asked, port, url } = await stimulusHost(context)
    reviewSettings.checkOutsideStimuli = true
    context.cleanup(() => void (reviewSettings.checkOutsideStimuli = false))
    const frames = {
      one: picture(`${url}/there.png`),
      two: picture(`http://localhost:${port}/there.png`),
    }
    const { findings } = await reportOn(between(frames))
    context.assert.lengthOf(
      findings.filter(({ message }) => /not a public address/.test(message)),
      2
    )
    context.assert.isEmpty(asked)
  })

  test('where it may ask, it names what is missing, and judges each redirect anew', async (context) => {
    const { assert } = context
    const { asked, url } = await stimulusHost(context)
    const stimuli = [['/there.png'], ['/gone.ogg', '/there.png'], ['/gone.png']].map((paths) => ({
      sources: paths.map((path) => url + path),
      frame: 'one',
    }))
    const findings = await missingOutside(
      stimuli,
      new PublicRequests((address) => address === '127.0.0.1')
    )
    assert.deepEqual(
      findings.map(({ message }) => message),
      [`${url}/gone.png, in "one", is answered with the status 404.`]
    )

    asked.length = 0
    let judged = 0
    const onlyOnce = new PublicRequests(() => !judged++)
    await assert.rejects(
      () => onlyOnce.statusOf(`${url}/moved`, AbortSignal.timeout(30_000)),
      NotPublic
    )
    assert.deepEqual(asked, ['/moved'])
  })
})
