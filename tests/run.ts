import '#tests/support/environment'
import { globSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import { assert } from '@japa/assert'
import { configure, processCLIArgs, run } from '@japa/runner'
import * as fc from 'fast-check'
import { databaseFor } from '#tests/servers/postgres'
import { stopServers } from '#tests/servers/processes'

const args = process.argv.slice(2)
if (process.env.TEST_ON_POSTGRES) process.env.DATABASE_URL = await databaseFor(process.env.DATA_DIR)
fc.configureGlobal({ seed: 20_261_221, numRuns: 100 })

const { portal } = await import('#tests/support/portal')
const { closeBrowser } = await import('#tests/support/browser')

const [share, shares] = (process.env.TEST_SHARE ?? '0/1').split('/').map(Number)
const suite = (name: string, timeout: number) => ({
  name,
  timeout,
  files: () =>
    globSync(`tests/${name}/**/*.spec.ts`)
      .sort()
      .filter((_, index) => index % shares === share)
      .map((path) => pathToFileURL(path)),
})
const onRequest = [
  suite('thorough', 180_000),
  suite('corpus', 600_000),
  suite('services', 240_000),
  suite('package', 600_000),
].filter(({ name }) => args.includes(name))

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
  teardown: [closeBrowser, () => portal.close().finally(stopServers)],
  forceExit: true,
})
await run()
