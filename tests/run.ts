import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { assert } from '@japa/assert'
import { configure, processCLIArgs, run } from '@japa/runner'
import * as fc from 'fast-check'

const scratch = mkdtempSync(join(tmpdir(), 'studyhall-test-'))
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))
// The tests must never reach a site that the shell's settings name.
for (const name of Object.keys(process.env)) {
  if (/^(APP_|PLAY_|DATABASE_|REDIS_|SMTP_|STORE_|DOCKER_|LIMIT_|TRUST_PROXY|ALLOW_)/.test(name))
    delete process.env[name]
}
Object.assign(process.env, {
  TEST_SCRATCH: scratch,
  DATA_DIR: join(scratch, 'data'),
  TIME_ZONE: 'America/Los_Angeles',
})
fc.configureGlobal({ seed: 20_261_221, numRuns: 100 })

const { portal } = await import('#tests/support/portal')
const { closeBrowser } = await import('#tests/support/browser')

const suite = (name: string, timeout: number) => ({
  name,
  timeout,
  files: [`tests/${name}/**/*.spec.ts`],
})
const args = process.argv.slice(2)
const onRequest = [suite('corpus', 600_000)].filter(({ name }) => args.includes(name))

processCLIArgs(args)
configure({
  suites: [
    suite('unit', 30_000),
    suite('functional', 60_000),
    suite('browser', 120_000),
    ...onRequest,
  ],
  plugins: [
    assert(),
    ({ runner }) => {
      process.on('exit', () => {
        const { passed, failed, skipped, todo } = runner.getSummary().aggregates
        console.log(
          `${passed} passed, ${failed} failed${skipped + todo ? `, ${skipped + todo} skipped` : ''}`
        )
      })
    },
  ],
  teardown: [closeBrowser, () => portal.close()],
  forceExit: true,
})
await run()
