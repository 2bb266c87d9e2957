import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from '@japa/runner'
import { playerUrl } from '#app/site/addresses'
import { takePart } from '#simulation/participant'
import { drive } from '#simulation/robot'
import { packagePath } from '#start/paths'
import { openPage } from '#tests/support/browser'
import { CORPUS, protocols } from '#tests/support/corpus'
import { standInForOutsideHosts } from '#tests/support/media'
import { portal } from '#tests/support/portal'
import { studyIn } from '#tests/support/studies'

/** Waits pass up to 30 times faster, but for a consent clip's two seconds: a recorder needs real time. */
const HASTEN = `{
  const wait = setTimeout
  window.setTimeout = (run, ms, ...rest) => wait(run, ms === 2000 ? 500 : Math.min(ms, Math.max(50, ms / 30)), ...rest)
}`

async function sessionOf(study, id) {
  await study.accept(id)
  return study.owner.must('GET', `sessions/${id}`)
}

test.group('Published protocols run to their end', () => {
  for (const { file, protocol } of protocols.filter((entry) => entry.protocol)) {
    test(`${file}, simulated and in Chromium`, async (context) => {
      const { assert } = context
      const study = await studyIn('created', { upload: join(CORPUS, file) })
      const build = await study.build('preview')
      assert.isNull(build.exception)
      const ticket = () =>
        study.owner.must('POST', `${study.path}/tickets`, { seed: 1 }).then((reply) => reply.ticket)

      const venue = {
        playUrl: portal.playUrl,
        protocol,
        code: [],
        clip: readFileSync(packagePath('simulation/sample.webm')),
      }
      const simulated = await sessionOf(study, await takePart(venue, { ticket: await ticket() }))
      assert.isTrue(simulated.completed)

      const page = await openPage(context, { viewport: { width: 640, height: 400 } })
      await standInForOutsideHosts(page, 0.2)
      await page.addInitScript(HASTEN)
      await page.goto(`${playerUrl(study.id, 'preview', build.revision)}#ticket=${await ticket()}`)
      await page.waitForURL(/#session=/)
      const id = page.url().split('#session=')[1]
      await drive(page, { patienceMs: 60_000 })

      const played = await sessionOf(study, id)
      assert.isTrue(played.completed)
      assert.deepEqual(played.response.conditions, simulated.response.conditions)
      assert.deepEqual(played.response.sequence.at(-1), simulated.response.sequence.at(-1))
    })
  }
})
