import { existsSync, readFileSync } from 'node:fs'
import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { imaginedContext } from '#protocol/context'
import { Assets } from '#protocol/frames/assets'
import { readParameters } from '#protocol/frames/frame'
import { FRAMES } from '#protocol/frames/index'
import { answerError, readSurveyForm, visibleQuestions } from '#protocol/frames/survey_form'
import { frameReference } from '#protocol/frames/reference'
import { answerFrame } from '#simulation/answers'
import { packagePath } from '#start/paths'

test.group('Frame definitions', () => {
  for (const [kind, definition] of FRAMES) {
    test(`${kind} has a view, and simulates what it declares whatever its parameters hold`, async ({
      assert,
    }) => {
      assert.isTrue(existsSync(packagePath(`player/views/${kind}.tsx`)))
      const parameters = fc.dictionary(
        fc.constantFrom(...Object.keys(definition.parameters.shape)),
        fc.jsonValue({ maxDepth: 2 })
      )
      await fc.assert(
        fc.property(parameters, fc.nat(), (given, seed) => {
          const { data } = answerFrame({ ...given, kind, id: '0-a' }, imaginedContext(seed, 900))
          assert.isUndefined(definition.data.safeParse(data).error)
        }),
        { numRuns: 40 }
      )
    })
  }

  test('names of stimuli expand under baseDir', ({ assert }) => {
    const assets = new Assets(
      readParameters(FRAMES.get('exp-lookit-text'), {
        baseDir: 'https://example.org/s',
        videoTypes: ['mp4'],
      }).parameters
    )
    assert.equal(assets.image('cat.png'), 'https://example.org/s/img/cat.png')
    assert.equal(assets.image('https://example.com/cat.png'), 'https://example.com/cat.png')
    assert.deepEqual(assets.video('intro'), [
      { src: 'https://example.org/s/mp4/intro.mp4', type: 'video/mp4' },
    ])
  })

  test('simulated survey answers are valid, and only for the questions that show', async ({
    assert,
  }) => {
    const properties = {
      pet: { enum: ['yes', 'no'], required: true },
      legs: { type: 'integer', minimum: 2, maximum: 8, required: true },
      mail: { type: 'string', format: 'email' },
    }
    const formSchema = {
      schema: { properties, dependencies: { legs: ['pet'] } },
      options: { fields: { legs: { dependencies: { pet: 'yes' } } } },
    }
    const form = readSurveyForm(formSchema)
    await fc.assert(
      fc.property(fc.nat(), (seed) => {
        const { formData } = answerFrame(
          { kind: 'exp-lookit-survey', id: '0-a', formSchema },
          imaginedContext(seed, 900)
        ).data
        assert.equal('legs' in formData, formData.pet === 'yes')
        for (const question of visibleQuestions(form, formData))
          assert.isNull(answerError(question, formData[question.name]))
      })
    )
    assert.equal(answerError(form.questions[1], 9), 'Please enter 8 or less.')
  })
})

test('docs/frames.md is what the definitions give', ({ assert }) => {
  assert.equal(
    readFileSync(packagePath('docs/frames.md'), 'utf8'),
    frameReference(),
    'Run: node scripts/frame_reference.js'
  )
})
