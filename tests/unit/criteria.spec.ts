import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { meets, parseCriteria } from '#protocol/criteria'

const twin = {
  ageInDays: 400,
  gender: 'f',
  gestationalWeeks: 36,
  languages: ['en', 'es'],
  conditions: ['multiple_birth'],
}
const holds = (text, changes = {}) => meets(parseCriteria(text), { ...twin, ...changes })

test.group('Criteria expressions', () => {
  test('give the right result for a bilingual twin girl, born at 36 weeks', ({ assert }) => {
    const results = {
      '': true,
      'speaks_en AND speaks_es': true,
      'deaf OR hearing_impairment': false,
      'NOT multiple_birth': false,
      'num_languages >= 2': true,
      'gender = FEMALE': true,
      'age_in_days > 400': false,
      'gestational_age_in_weeks = na': false,
      'speaks_en OR deaf AND dyslexia': true,
      '(speaks_en OR deaf) AND dyslexia': false,
      'gestational_age_in_weeks < 37 AND deaf': false,
      'gestational_age_in_weeks >= 37 OR speaks_en': true,
      'speaks_en and speaks_es': true,
    }
    assert.deepEqual(
      Object.fromEntries(Object.keys(results).map((text) => [text, holds(text)])),
      results
    )
  })

  test('know a very early birth from an unknown one, and a gender that was not given', ({
    assert,
  }) => {
    assert.isTrue(
      holds('gestational_age_in_weeks < 24 AND gestational_age_in_weeks != n/a', {
        gestationalWeeks: 23,
      })
    )
    assert.isFalse(
      holds('gestational_age_in_weeks < 37 OR gestational_age_in_weeks != 37', {
        gestationalWeeks: null,
      })
    )
    assert.isTrue(holds('gender=n/a', { gender: 'na' }))
  })

  test("combine as JavaScript's !, && and || do", async ({ assert }) => {
    const { expression } = fc.letrec((tie) => ({
      expression: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom('speaks_en', 'deaf'),
        tie('expression').map((inner) => `NOT ${inner}`),
        tie('expression').map((inner) => `(${inner})`),
        fc
          .tuple(tie('expression'), fc.constantFrom('AND', 'OR'), tie('expression'))
          .map((parts) => parts.join(' '))
      ),
    }))
    const words = { speaks_en: 'true', deaf: 'false', NOT: '!', AND: '&&', OR: '||' }
    await fc.assert(
      fc.property(expression, (text) =>
        assert.equal(
          holds(text),
          Function(`return ${text.replace(/\w+/g, (word) => words[word])}`)()
        )
      )
    )
  })

  test('that are wrong say where, and what belongs there', ({ assert }) => {
    const causes = {
      'speaks_en AND dyslexya': /"dyslexya" at character 15.*"dyslexia"/,
      'speaks_en speaks_es': /needs AND, OR or the end/,
      '(deaf': /ends, where it needs a closing bracket/,
      'gestational_age_in_weeks < na': /needs a whole number/,
      'gestational_age_in_weeks > 41': /from 24 to 40/,
      'gender > f': /needs = or !=/,
      'gender = constructor': /needs male, female/,
      ['('.repeat(900)]: /nested more than 50/,
    }
    for (const [text, cause] of Object.entries(causes))
      assert.throws(() => parseCriteria(text), cause)
  })
})
