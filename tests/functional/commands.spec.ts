import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from '@japa/runner'
import { packagePath } from '#start/paths'
import { serve, studyhall } from '#tests/support/cli'
import { ApiClient, WebClient } from '#tests/support/clients'
import { fileWith, folderWith } from '#tests/support/scratch'
import { protocolOf, text } from '#tests/support/studies'

const example = packagePath('examples/which-has-more')

test.group('Commands', () => {
  test('a wrong call exits with 2, and says so on standard error', async ({ assert }) => {
    for (const args of [
      [],
      ['chekc'],
      ['check'],
      ['check', 'a', 'b'],
      ['check', 'a', '--jsno'],
      ['resolve', example, '--seed', 'x'],
    ]) {
      const { code, stdout, stderr } = await studyhall(args)
      assert.deepEqual([code, stdout], [2, ''])
      assert.include(stderr, 'Usage')
    }
  })

  test('check reports problems with their place', async ({ assert }) => {
    assert.containSubset(await studyhall(['check', example]), { code: 0 })
    const { code, stdout } = await studyhall([
      'check',
      fileWith({ frames: {}, sequence: ['gone'] }),
      '--json',
    ])
    assert.equal(code, 1)
    assert.containSubset(JSON.parse(stdout), {
      ok: false,
      problems: [{ severity: 'error', file: 'protocol.json', line: 4, path: 'sequence[0]' }],
    })
  })

  test('resolve prints a plan, for the age that is asked for', async ({ assert }) => {
    const bands = [
      { minAge: 0, maxAge: 99, weights: [1, 0] },
      { minAge: 100, maxAge: 999, weights: [0, 1] },
    ]
    const path = fileWith(
      protocolOf({
        r: {
          kind: 'choice',
          sampler: 'random-parameter-set',
          frameList: [text('X')],
          parameterSets: [{ X: 'young' }, { X: 'old' }],
          parameterSetWeights: bands,
        },
      })
    )
    const { stdout } = await studyhall(['resolve', path, '--age-days', '100', '--seed', '5'])
    assert.deepEqual(JSON.parse(stdout), {
      frames: [{ id: '0-r', ...text('old') }],
      conditions: { '0-r': { conditionNum: 1, parameterSet: { X: 'old' } } },
    })
  })

  test('simulate writes the exports, and one seed gives the same answers', async ({ assert }) => {
    async function answers(seed) {
      const out = folderWith()
      assert.containSubset(
        await studyhall(['simulate', example, '--participants', '6', '--seed', seed, '--out', out]),
        { code: 0 }
      )
      assert.lengthOf(readFileSync(join(out, 'overview.csv'), 'utf8').trim().split('\r\n'), 7)
      assert.include(readFileSync(join(out, 'frames.csv'), 'utf8'), 'selectedImage')
      const responses = JSON.parse(readFileSync(join(out, 'responses.json')))
      assert.isTrue(
        responses.every(
          ({ response }) => response.completed && response.eligibility[0] === 'Eligible'
        )
      )
      return responses
        .map(({ exp_data: data }) =>
          JSON.stringify([data['5-easy-1'].selectedImage, data['9-counting'].formData])
        )
        .sort()
    }
    const [first, again, other] = await Promise.all(['1', '1', '2'].map(answers))
    assert.deepEqual(first, again)
    assert.notDeepEqual(first, other)
  })

  test('simulate fails with the cause when a script does', async ({ assert }) => {
    const path = fileWith(protocolOf({ a: text('a', { generateProperties: '() => missing.x' }) }))
    const { code, stderr } = await studyhall([
      'simulate',
      path,
      '--participants',
      '1',
      '--out',
      folderWith(),
    ])
    assert.equal(code, 1)
    assert.match(stderr, /generateProperties of the frame "0-a" failed: .*missing/)
  })

  test('the workflow is drawn in four formats', async ({ assert }) => {
    const draw = (...args) => studyhall(['workflow:diagram', '--format', ...args])
    const [svg, png, dot, json] = await Promise.all([
      draw('svg'),
      draw('png'),
      draw('dot'),
      draw('json', '--state', 'created'),
    ])
    assert.match(svg.stdout, /<svg[^]*deactivated/)
    assert.equal(png.bytes.toString('latin1', 1, 4), 'PNG')
    assert.include(dot.stdout, '"submitted" -> "approved"')
    assert.deepEqual(JSON.parse(json.stdout).states, ['created', 'submitted', 'archived'])
  })

  test('serve --demo makes a site once, and accounts and tokens are made beside it', async ({
    assert,
  }) => {
    const data = join(folderWith(), 'new folder')
    await using server = await serve(data, { args: ['--demo'] })
    assert.propertyVal(await new ApiClient(server.url).get('health'), 'status', 200)
    const [, password] = /researcher@example.org\s+(\S+)/.exec(server.output)
    const web = new WebClient(server.url)
    const { text: page } = await web.submit('/login/', {
      email: 'researcher@example.org',
      password,
    })
    assert.sameMembers(
      [...new Set(page.match(/(?<=class="badge[^>]*>)\w+/g))],
      ['created', 'submitted', 'active']
    )

    assert.containSubset(await studyhall(['user:create', 'New@Example.org', '--data', data]), {
      code: 0,
    })
    assert.containSubset(await studyhall(['user:create', 'new@example.org', '--data', data]), {
      code: 1,
    })
    assert.containSubset(await studyhall(['token:create', 'nobody@example.org', '--data', data]), {
      code: 1,
      stdout: '',
    })
    const { stdout } = await studyhall(['token:create', 'new@example.org', '--data', data])
    assert.match(stdout, /^\S+\n$/)
    const api = new ApiClient(`${server.url}/admin/api/v1`, stdout.trim())
    const {
      data: [study],
    } = await api.must('GET', 'studies?q=bedtime')
    assert.lengthOf(
      await api.must('GET', `studies/${study.id}/exports/responses.json?mode=simulated`),
      12
    )
    assert.containSubset(await studyhall(['serve', '--port', server.port, '--data', data]), {
      code: 1,
      stderr: `Port ${server.port} is in use. Choose another with --port.\n`,
    })

    assert.equal(await server.stop(), 0)
    await using again = await serve(data, { args: ['--demo'], port: server.port })
    assert.notInclude(again.output, 'example.org')
    assert.propertyVal(await web.get('/exp/studies/'), 'status', 200)
  })
})
