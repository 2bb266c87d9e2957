import { globSync, readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { test } from '@japa/runner'
import { checkStudy } from '#app/study_files/check'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { drive } from '#simulation/robot'
import { takePart } from '#simulation/participant'
import { openPage } from '#tests/support/browser'
import { portal } from '#tests/support/portal'
import { zipOfFolder } from '#tests/support/scratch'
import { studyIn } from '#tests/support/studies'

const BROKEN = 'door-key-fruit'
/** Longer ones go through Chromium in `scripts/trial_corpus.js`. */
const MOST_FRAMES_IN_CHROMIUM = 3
const folders = globSync(join(process.env.STUDYHALL_CORPUS, 'trials/*/*/'))

test.group('Published trial lists', () => {
  for (const folder of folders.filter((path) => !path.includes(BROKEN))) {
    test(`${basename(folder)} checks, and runs to its end`, async (context) => {
      const { assert } = context
      const { protocol, problems } = await checkStudy(folder, DEFAULT_LIMITS)
      assert.deepEqual(
        problems.filter(
          ({ severity, message }) => severity === 'error' || /does not use|wrong type/.test(message)
        ),
        []
      )
      const hasMedia = JSON.stringify(protocol.trials).includes('assets/')
      assert.equal(
        problems.some(({ message }) => message.includes("not among the study's assets")),
        hasMedia
      )

      const study = await studyIn('created', { upload: await zipOfFolder(folder) })
      await study.build('preview')
      const ticket = () => study.owner.must('POST', `${study.path}/tickets`, {})
      await takePart(
        { playUrl: portal.playUrl, protocol, code: [] },
        { ticket: (await ticket()).ticket }
      )
      if (protocol.trials.frames.length <= MOST_FRAMES_IN_CHROMIUM) {
        const page = await openPage(context)
        await page.goto((await ticket()).url)
        await drive(page, { patienceMs: 20_000 })
      }
      const flows = protocol.trials.conditions.flatMap(({ sequences }) =>
        sequences.map(({ blocks }) => blocks.flat().sort().join())
      )
      const sessions = await study.responses('mode=preview')
      assert.isNotEmpty(sessions)
      for (const { response } of sessions) {
        assert.isTrue(response.completed)
        assert.oneOf(
          response.sequence
            .map((id) => id.replace(/^\d+-/, ''))
            .sort()
            .join(),
          flows
        )
      }
    })
  }

  test(`${BROKEN} is refused, with the lines on which a text is left open`, async ({ assert }) => {
    const folder = folders.find((path) => path.includes(BROKEN))
    const { protocol, problems } = await checkStudy(folder, DEFAULT_LIMITS)
    assert.isNull(protocol)
    assert.sameMembers(
      [...new Set(problems.map(({ file }) => file))],
      ['trial.jsonl', 'instruction.jsonl']
    )
    for (const { severity, file, line, message } of problems) {
      assert.equal(severity, 'error')
      assert.throws(() =>
        JSON.parse(readFileSync(join(folder, file), 'utf8').split('\n')[line - 1])
      )
      if (file === 'trial.jsonl') assert.match(message, /no line break inside a text/)
    }
  })
})
