import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { checkStudy } from '#app/study_files/check'
import { imaginedContext } from '#protocol/context'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { describeProblem } from '#protocol/problems'
import { Resolver } from '#protocol/resolver/resolve'
import { readJsonLines } from '#protocol/trials/json_lines'
import { ask, query, scaleOf } from '#protocol/trials/queries'
import { fileWith, folderWith } from '#tests/support/scratch'
import { choice, lines, slider } from '#tests/support/tasks'

const TRIALS = [...'abcdef'].map((id) => ({
  id,
  stimuli: [{ input_type: 'text', text: `Stôry ${id}` }],
  queries: [choice()],
}))
const INTRO = lines([{ id: 'intro', type: 'instruction', text: 'Hello' }])
const check = (files) =>
  checkStudy(folderWith({ 'trial.jsonl': lines(TRIALS), ...files }), DEFAULT_LIMITS)
const planOf = (protocol, seed = 1) => new Resolver(imaginedContext(seed, 900)).resolve(protocol)
const errorsOf = ({ problems }) =>
  problems.filter(({ severity }) => severity === 'error').map(describeProblem)

/** Every order that 200 seeds give, as the frames' names run together. */
async function ordersOf(experimentFlow) {
  const { protocol } = await check({
    'instruction.jsonl': INTRO,
    'config.json': { experimentFlow },
  })
  const order = (seed) =>
    planOf(protocol, seed)
      .frames.map(({ id }) => id.replace(/^\d+-/, '').replace('intro', '!'))
      .join('')
  return [...new Set(Array.from({ length: 200 }, (_, seed) => order(seed)))].sort()
}

test.group('Trial lists', () => {
  test('each generation of the flow gives the orders that it allows, and no others', async ({
    assert,
  }) => {
    assert.deepEqual(
      await ordersOf({
        blocks: [['intro', 'a', 'b'], ['c']],
        block_randomization: false,
        stimuli_randomization: true,
      }),
      ['!abc', '!bac']
    )
    assert.deepEqual(await ordersOf([{ blocks: [['a', 'b'], ['c']], block_randomization: true }]), [
      'abc',
      'cab',
    ])
    assert.deepEqual(
      await ordersOf([
        {
          experimental_condition: 'x',
          blocks: [['a', 'b'], ['intro'], ['c']],
          block_randomization: [true, false, true],
        },
      ]),
      ['ab!c', 'c!ab']
    )
    const sequences = (...orders) =>
      orders.map((order, index) => ({ seq_id: `s${index}`, blocks: [[...order]] }))
    assert.deepEqual(
      await ordersOf([
        { condition: 'x', sequences: sequences('ab', 'ba') },
        { condition: 'y', sequences: sequences('f') },
      ]),
      ['ab', 'ba', 'f']
    )
  })

  test('a flow mixes with the frames of a protocol or a generator, and ids keep their spelling', async ({
    assert,
  }) => {
    const files = { 'trial.jsonl': lines([{ stimuli_id: 'two_words 1' }, { id: 0 }]) }
    const frames = {
      pause: { kind: 'exp-lookit-text' },
      list: { kind: 'choice', sampler: 'trial-list' },
    }
    const { protocol } = await check({
      ...files,
      'config.json': { experimentFlow: { blocks: [['two_words 1', 'pause', 0]] } },
      'protocol.json': { frames, sequence: ['pause', 'list'] },
    })
    assert.deepEqual(
      planOf(protocol).frames.map(({ id }) => id),
      ['0-pause', '1-two_words 1', '2-pause', '3-0']
    )
    assert.deepEqual(planOf(protocol).conditions, {
      '1-list': { condition: 'condition_1', seq_id: 'seq_1' },
    })

    const generator = (sequence) =>
      `function generateProtocol() { return ${JSON.stringify({ frames, sequence })} }`
    const said = async (sequence) =>
      (await check({ ...files, 'protocol.js': generator(sequence) })).problems
        .map(describeProblem)
        .join()
    assert.notMatch(await said(['list']), /Nothing runs|error|there is none/)
    assert.match(await said(['pause']), /Nothing runs trial.jsonl/)
  })

  test('a list gives the same frames however it was saved, spelt or named', async ({ assert }) => {
    const framesOf = async (path) =>
      planOf((await checkStudy(path, DEFAULT_LIMITS)).protocol).frames
    const clean = await framesOf(folderWith({ 'trial.jsonl': lines(TRIALS) }))
    const respelt = lines(TRIALS)
      .replaceAll('"id"', '"stimuli_id"')
      .replaceAll('"option"', '"Options"')
      .replaceAll('multi-choice', 'Multi_Choice')
    const forms = {
      'TRIAL.JSONL': `\uFEFF\n${lines(TRIALS).replaceAll('\n', ' \r\n\r\n')}`,
      'trial.jsonl': Buffer.from(`\uFEFF${lines(TRIALS)}`, 'utf16le'),
      'stimuli.jsonl': TRIALS.map((trial) => JSON.stringify(trial, null, 2)).join(',\n'),
      'my trials.txt': Buffer.from(respelt, 'latin1'),
      'trials.json': JSON.stringify(TRIALS, null, 1),
    }
    for (const [name, content] of Object.entries(forms)) {
      assert.deepEqual(await framesOf(folderWith({ [name]: content })), clean, name)
      assert.deepEqual(await framesOf(fileWith(content, name)), clean, name)
    }
  })

  test('any objects come back from their lines, with the right line numbers', async ({
    assert,
  }) => {
    const object = fc.dictionary(
      fc.string().filter((key) => key !== '__proto__'),
      fc.oneof(fc.string(), fc.array(fc.record({ a: fc.string() })))
    )
    await fc.assert(
      fc.property(fc.array(object), fc.constantFrom(0, 2), (objects, indent) => {
        const texts = objects.map((one) => JSON.stringify(one, null, indent))
        const { entries, faults } = readJsonLines(texts.join('\n'), DEFAULT_LIMITS)
        assert.deepEqual(
          [entries.map(({ value }) => JSON.stringify(value, null, indent)), faults],
          [texts, []]
        )
        assert.deepEqual(
          entries.map(({ lineOf }) => lineOf()),
          texts.map(
            (_, index) => texts.slice(0, index).join('\n').split('\n').length + (index && 1)
          )
        )
      })
    )
  })

  test('each fault is refused with its file, line and cause', async ({ assert }) => {
    const second = (more) => ({ 'trial.jsonl': lines([TRIALS[0], { id: 'z', ...more }]) })
    const flow = (experimentFlow) => ({ 'config.json': { experimentFlow } })
    const faults = [
      [
        { 'trial.jsonl': '{"id": "a"}\n{"id": "b", "text": "one\ntwo"}\n{"id": "c"\n{"id": “d”}' },
        /line 2: .*no line break inside.*line 4: A closing }.*line 5: Curly quotes/,
      ],
      [second({ id: 'a' }), /trial.jsonl, line 2: The id "a" is taken, on line 1/],
      [second({ id: undefined }), /line 2: A trial needs an "id"/],
      [
        second({ queries: [choice({ type: 'multi-choise' })] }),
        /line 2, at z.queries\[0\].type: .*Did you mean "multi-choice"/,
      ],
      [second({ queries: [choice({ option: [] })] }), /line 2.*needs a list in "option"/],
      [second({ queries: [choice({ option: ['a', {}] })] }), /line 2.*option\[1\].*wrong type/],
      [
        second({ queries: [choice({ answer: 3 })] }),
        /"answer" is 3, but the options count from 0 to 2/,
      ],
      [
        second({ queries: [slider({}, { default_value: 101 })] }),
        /"default_value" \(101\) is not from 0 to 100/,
      ],
      [second({ stimuli: [{ input_type: 'img' }] }), /This img has no "media_url"/],
      [
        { 'instruction.jsonl': lines([{ id: 'p', type: 'test_trial', stimuli_id: 'nope' }]) },
        /instruction.jsonl, line 1: There is no trial "nope"/,
      ],
      [flow({ blocks: [['a', 'zz']] }), /config.json, line 6, .*names "zz"/],
      [flow([{ blocks: [['a'], ['b']], block_randomization: [true] }]), /has 1 flags for 2 blocks/],
      [{ 'config.json': '{\n"experimentFlow": [' }, /config.json, line 2/],
      [{ 'trial.jsonl': '\n' }, /has no trials/],
    ]
    for (const [files, expected] of faults)
      assert.match(errorsOf(await check(files)).join(' '), expected)
  })

  test('missing media, unused ids and a wrong count are warnings', async ({ assert }) => {
    const checked = await check({
      'trial.jsonl': lines([
        TRIALS[0],
        { id: 'b', input_type: 'img', media_url: ['.\\Assets\\here.png', 'assets/gone.png'] },
      ]),
      'assets/here.png': '',
      'config.json': { stimuli_count: 5, experimentFlow: { blocks: [['b']] } },
    })
    assert.deepEqual(errorsOf(checked), [])
    const placed = checked.problems.filter(({ line }) => line).map(describeProblem)
    assert.match(
      placed.join('\n'),
      /^trial.jsonl, line 1: The flow never names "a".*\ntrial.jsonl, line 2: "assets\/gone.png" is not.*\nconfig.json.*is 5, but there are 2 trials.$/
    )
  })

  test('a sample of the options is shown, in their own order unless they are shuffled', ({
    assert,
  }) => {
    const shown = (more, seed) =>
      ask([query.parse(choice({ option: [...'abcde'], ...more }))], seed, '0-a')[0].shown.join('')
    const kinds = (more) =>
      new Set(Array.from({ length: 400 }, (_, seed) => shown(more, seed))).size
    assert.deepEqual(
      [{}, { sampling_size: 2 }, { sampling_size: 2, randomize_order: true }].map(kinds),
      [1, 10, 20]
    )
  })

  test("a slider's steps reach its start", ({ assert }) => {
    const scale = ([min, max, start]) =>
      scaleOf(query.parse(slider({}, { min, max, default_value: start })))
    const ranges = [
      [0, 100, 50],
      [-3, 3, 0],
      [1, 6, 3.5],
      [0, 1],
      [0, 15],
      [0, 100, 33.25],
    ]
    assert.deepEqual(
      ranges.map(scale).map(({ step, start }) => [step, start]),
      [
        [1, 50],
        [1, 0],
        [0.1, 3.5],
        [0.01, 0.5],
        [1, 8],
        [0.01, 33.25],
      ]
    )
  })
})
