import { globSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from '@japa/runner'
import { LanguageModel } from '#simulation/language_model'
import { studyhall } from '#tests/support/cli'
import { MODEL_KEY, modelServer } from '#tests/support/model_server'
import { folderWith } from '#tests/support/scratch'
import { protocolOf } from '#tests/support/studies'
import { rowsIn, task } from '#tests/support/tasks'

const schema = { type: 'object', properties: { word: { type: 'string' } }, required: ['word'] }
const request = { model: 'stand-in', prompt: 'Say a word' }
const modelOn = ({ settings }, more = {}, cache = folderWith()) =>
  new LanguageModel({ cache, settings: { ...settings, ...more } })

test.group('invokeLLM', () => {
  test("a command-line run labels a model's answers, and its script never has the key", async (context) => {
    const { assert } = context
    const server = await modelServer(context, (_, number) =>
      JSON.stringify({ word: `reply ${number}` })
    )
    const study = folderWith({
      'protocol.json': protocolOf({
        first: task('input'),
        asked: task('input'),
        later: task('input'),
        peek: task('input'),
        usual: task('text'),
      }),
      'simulate.ts': `import { invokeLLM } from 'studyhall/study'
        export const simulationConfig = {
          participants: [{}, {}],
          simulators: {
            first: { respond: () => 'by rule' },
            asked: {
              async respond(_, participant) {
                const settings = { provider: 'openai', model: 'stand-in', apiKey: process.env.LLM_API_KEY }
                const { word } = JSON.parse(await invokeLLM(settings, 'Say a word', ${JSON.stringify(schema)}))
                return { value: word, participantState: { word } }
              },
            },
            later: { respond: (_, participant) => participant.word },
            peek: { respond: () => JSON.stringify([process.env, Object.keys(globalThis)]) },
          },
        }`,
    })
    const [out, cache] = [folderWith(), folderWith()]
    const { code, stderr } = await studyhall(
      ['simulate', study, '--out', out, '--cache', cache],
      server.settings
    )
    assert.equal(code, 0, stderr)

    const rows = rowsIn(readFileSync(join(out, 'tables/session.csv')))
    assert.sameMembers(
      rows.map((row) => row.asked_value),
      ['reply 1', 'reply 2']
    )
    for (const row of rows) {
      assert.containSubset(row, {
        later_value: row.asked_value,
        asked_answered_by: 'language model: stand-in',
        later_answered_by: 'language model: stand-in',
      })
      assert.notProperty(row, 'first_answered_by')
    }
    assert.include(readFileSync(join(out, 'report.html'), 'utf8'), "a language model's: stand-in")
    assert.containSubset(server.requests[0], {
      messages: [{ role: 'user', content: 'Say a word' }],
      response_format: { type: 'json_schema', json_schema: { strict: true } },
    })
    const written = [out, cache].flatMap((cwd) =>
      globSync('**/*.*', { cwd }).map((file) => readFileSync(join(cwd, file), 'utf8'))
    )
    assert.notInclude(written.join(), MODEL_KEY)
    assert.deepEqual(
      globSync('*', { cwd: cache })
        .map((file) => JSON.parse(readFileSync(join(cache, file))).occasion.slice(0, 4))
        .sort(),
      ['1/1/', '1/2/']
    )
  })

  test('a reply is kept for its participant, seed, model and endpoint alone', async (context) => {
    const [server, other] = [
      await modelServer(context, (_, number) => `reply ${number}`),
      await modelServer(context, () => 'elsewhere'),
    ]
    const cache = folderWith()
    const ask = (occasion, more = {}, on = server) =>
      modelOn(on, {}, cache).ask({ ...request, ...more }, occasion)
    const replies = [
      await ask('1/1'),
      await ask('1/1'),
      await ask('1/2'),
      await ask('2/1'),
      await ask('1/1', { model: 'other' }),
      await ask('1/1', {}, other),
    ]
    context.assert.deepEqual(replies, [
      'reply 1',
      'reply 1',
      'reply 2',
      'reply 3',
      'reply 4',
      'elsewhere',
    ])
  })

  test('it tries again after a passing failure or a reply that does not fit, and then gives up', async (context) => {
    const busy = (status) => ({ status, headers: { 'retry-after': '0' } })
    const answers = [busy(429), busy(503), 'no JSON', '{"word": 5}', '{"word": "yes"}']
    const server = await modelServer(context, (_, number) => answers[number - 1] ?? busy(500))
    context.assert.equal(await modelOn(server).ask({ ...request, schema }, ''), '{"word": "yes"}')
    await context.assert.rejects(() => modelOn(server).ask(request, ''), /answered 500/)
    context.assert.lengthOf(server.requests, 10)
  })

  test('a refusal is final and hides the key, and a script cannot choose where the key goes', async (context) => {
    const { assert } = context
    const [server, other] = [
      await modelServer(context, () => ({ message: { content: null, refusal: 'Not this.' } })),
      await modelServer(context, () => ''),
    ]
    await assert.rejects(() => modelOn(server).ask(request, ''), 'The model refused: Not this.')
    await assert.rejects(
      () => modelOn(server, { LLM_API_KEY: 'sk-wrong' }).ask(request, ''),
      /401: Incorrect API key provided: \[key\]$/
    )
    await assert.rejects(
      () => modelOn(server).ask({ ...request, baseUrl: other.settings.LLM_BASE_URL }, ''),
      /set LLM_BASE_URL/
    )
    await assert.rejects(() => modelOn({}).ask(request, ''), /needs your key in OPENAI_API_KEY/)
    assert.deepEqual([server.requests.length, other.requests.length], [2, 0])
  })
})
