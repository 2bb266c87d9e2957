import '#tests/support/environment'
import { globSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import { assert } from '@japa/assert'
import { configure, processCLIArgs, run } from '@japa/runner'
import * as fc from 'fast-check'
import { databaseFor } from '#tests/servers/postgres'
import { stopServers } from '#tests/servers/processes'
import { Claims } from '#tests/support/sharing'

const args = process.argv.slice(2)
if (process.env.TEST_ON_POSTGRES) process.env.DATABASE_URL = await databaseFor(process.env.DATA_DIR)
fc.configureGlobal({ seed: 20_261_221, numRuns: 100 })

const { portal } = await import('#tests/support/portal')
const { closeBrowser } = await import('#tests/support/browser')

const suite = (name: string, timeout: number) => ({
  name,
  timeout,
  files: () =>
    globSync(`tests/${name}/**/*.spec.ts`)
      .sort()
      .map((path) => pathToFileURL(path)),
})
// The longest files come first, so that the other process has work meanwhile.
const onRequest = [
  suite('corpus', 600_000),
  suite('long', 180_000),
  suite('package', 600_000),
  suite('services', 240_000),
  suite('thorough', 180_000),
].filter(({ name }) => args.includes(name))

processCLIArgs(args)
configure({
  suites: [
    ...onRequest,
    suite('browser', 120_000),
    suite('functional', 60_000),
    suite('unit', 30_000),
  ],
  ...(process.env.TEST_CLAIMS && { refiner: new Claims(process.env.TEST_CLAIMS) }),
  plugins: [
    assert(),
    ({ runner, emitter }) => {
      // Japa's summary can leave out the error of a test that is in no group.
      emitter.on('test:end', ({ meta, errors }) => {
        if (!meta.group) for (const { error } of errors) console.log(error)
      })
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
