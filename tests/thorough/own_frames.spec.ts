import { execFile } from 'node:child_process'
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { test } from '@japa/runner'
import { checkStudy } from '#app/study_files/check'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { packagePath } from '#start/paths'
import { faultsOf, press } from '#tests/support/browser'
import { studyhall } from '#tests/support/cli'
import { openStudy } from '#tests/support/player'
import { folderWith } from '#tests/support/scratch'
import { SMALL, protocolOf } from '#tests/support/studies'

const rating = (question) => ({ kind: 'exp-stars', question, points: 3, doRecording: true })
const FRAMES = {
  pick: {
    kind: 'choice',
    sampler: 'some',
    count: 1,
    frameOptions: [rating('Cats?'), rating('Dogs?')],
  },
}

test.group("A study's own frames", (group) => {
  let folder
  group.setup(async () => {
    folder = folderWith({ 'protocol.json': protocolOf(FRAMES) })
    await studyhall(['new', folder, '--frame', 'stars'])
    await studyhall(['new', folder, '--randomizer', 'some'])
  })

  test('are scaffolded once, and pass the type check', async ({ assert, cleanup }) => {
    assert.containSubset(await studyhall(['new', folder, '--frame', 'stars']), { code: 1 })
    assert.containSubset(await studyhall(['new', folder, '--frame', '../up']), { code: 2 })

    // Inside the package, `studyhall/study` resolves as it does where the package is installed.
    mkdirSync(packagePath('tmp'), { recursive: true })
    const copy = mkdtempSync(packagePath('tmp/frames-'))
    cleanup(() => rmSync(copy, { recursive: true }))
    cpSync(join(folder, 'frames'), copy, { recursive: true })
    writeFileSync(
      join(copy, 'wrong.ts'),
      `import type { Frame } from 'studyhall/study'\nexport default (frame: Frame) => frame.startRecordng()`
    )
    writeFileSync(
      join(copy, 'tsconfig.json'),
      JSON.stringify({
        extends: '../../player/tsconfig.json',
        include: ['.', '../../player/styles.d.ts'],
      })
    )
    const { stdout } = await promisify(execFile)(process.execPath, [
      packagePath('node_modules/typescript/bin/tsc'),
      '-p',
      copy,
    ]).catch((error) => error)
    assert.match(stdout.trim(), /^[^\n]*wrong\.ts[^\n]*startRecording[^\n]*$/)
  })

  test('are checked, and simulated with their table', async ({ assert }) => {
    const out = folderWith()
    const { code, stderr } = await studyhall([
      'simulate',
      folder,
      '--participants',
      '8',
      '--out',
      out,
    ])
    assert.equal(code, 0, stderr)
    const table = readFileSync(join(out, 'tables/exp-stars.csv'), 'utf8').trim().split('\r\n')
    assert.equal(table[0], '"response_uuid","child_hashed_id","frame_id","question","rating"')
    assert.lengthOf(
      table.filter((row) => /"0-pick","(Cats|Dogs)\?",[123]$/.test(row)),
      8
    )
  })

  test('run in the player, with their style and recording', async (context) => {
    const { assert } = context
    const files = Object.fromEntries(
      ['stars.tsx', 'stars.css', 'some.ts'].map((name) => [
        `frames/${name}`,
        readFileSync(join(folder, 'frames', name)),
      ])
    )
    const { page, finished, clips } = await openStudy(context, FRAMES, { files })
    assert.equal(
      await page.locator('fieldset').evaluate((node) => getComputedStyle(node).display),
      'flex'
    )
    assert.isEmpty(await faultsOf(page, 'own-frame'))
    await page.getByLabel('2').check()
    await press(page, 'Next')

    const { exp_data: data, response } = await finished()
    const question = ['Cats?', 'Dogs?'][response.conditions[0].chosen[0]]
    assert.containSubset(data['0-pick'], { rating: 2, table: { rows: [{ question, rating: 2 }] } })
    assert.containSubset(await clips(), [{ name: data['0-pick'].videoId }])
  })

  test('can import only their own files, and cannot hold the server up', async ({ assert }) => {
    async function problemOf(source) {
      const { problems } = await checkStudy(
        folderWith({
          'protocol.json': SMALL,
          'server.ts': 'export const key = 1',
          'frames/a.ts': `// One\n${source}`,
        }),
        DEFAULT_LIMITS
      )
      return problems[0]
    }
    for (const path of [
      'node:fs',
      'zod',
      '../server.ts',
      packagePath('package.json'),
      '../../../package.json',
    ]) {
      assert.containSubset(await problemOf(`import ${JSON.stringify(path)}`), {
        severity: 'error',
        file: 'frames/a.ts',
        line: 2,
      })
    }
    assert.match((await problemOf('for (;;);')).message, /LIMIT_SCRIPT_MS/)
    const shadow = `import { defineFrame } from 'studyhall/study'\nexport default defineFrame({ kind: 'exp-lookit-text', parameters: {}, data: {} })`
    assert.match((await problemOf(shadow)).message, /is built in/)
  })
})
