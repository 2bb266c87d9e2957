import { test } from '@japa/runner'
import { parse } from 'csv-parse/sync'
import * as fc from 'fast-check'
import { speaker } from '#app/site/language'
import { judgeAge } from '#app/eligibility/judge'
import { roundAge } from '#app/exports/columns'
import { csvRows } from '#app/exports/csv'
import { hashedId } from '#app/exports/hashed_ids'
import { daysBefore } from '#protocol/ages'
import { DEFAULT_DETAILS } from '#protocol/details'

test.group('Values in exports', () => {
  test('a hashed id is the one that Lookit gives', ({ assert }) => {
    const study = {
      uuid: '22222222-2222-4222-8222-222222222222',
      salt: '44444444-4444-4444-8444-444444444444',
      hashDigits: 6,
    }
    assert.equal(hashedId(study, 'cccccccc-cccc-4ccc-8ccc-cccccccccccc'), 'ScQFUR')
  })

  test('ages round with ties to even', ({ assert }) => {
    assert.deepEqual([25, 35, 360, 375, 405, 1096].map(roundAge), [20, 40, 360, 360, 420, 1110])
  })

  test('text is quoted, numbers are not, and formulas are defused', ({ assert }) => {
    assert.equal(
      csvRows([['a"b', -1.5, true, null, '=1+1', '-5', '@x']]),
      `"a""b",-1.5,True,"","'=1+1","-5","'@x"\r\n`
    )
  })

  test('any text comes back from a CSV reader, and never as a formula', async ({ assert }) => {
    const awkward = fc.string({ unit: fc.constantFrom(...'=+-@\t\r\n ",;aé1(') })
    await fc.assert(
      fc.property(awkward, (text) => {
        const [[, cell]] = parse(csvRows([['x', text]]))
        assert.oneOf(cell, [text, `'${text}`])
        assert.isFalse(/^\s*[=+\-@]/.test(cell) && Number.isNaN(Number(cell)))
      })
    )
  })
})

test.group('Ages', () => {
  const { describeAge } = speaker()
  const eligibilityOf = (...given) => judgeAge(...given).eligibility
  const bounds = { ...DEFAULT_DETAILS, min_age_months: 6, max_age_years: 2 }

  test('both ends of a range are included, on any day', async ({ assert }) => {
    await fc.assert(
      fc.property(fc.nat(4000), (back) => {
        const day = daysBefore('2030-01-01', back)
        const labels = [179, 180, 730, 731].flatMap((age) =>
          eligibilityOf(bounds, daysBefore(day, age), day)
        )
        assert.deepEqual(labels, [
          'Ineligible_TooYoung',
          'Eligible',
          'Eligible',
          'Ineligible_TooOld',
        ])
      })
    )
  })

  test('a child is too old whichever month they were born in', ({ assert }) => {
    for (const birthday of ['2019-12-08', '2019-04-08'])
      assert.deepEqual(eligibilityOf(bounds, birthday, '2025-06-15'), ['Ineligible_TooOld'])
  })

  test('an age reads in years and months, with its days', ({ assert }) => {
    assert.equal(describeAge('2023-03-10', '2025-06-11'), '2 years, 3 months (824 days)')
    assert.equal(describeAge('2025-06-10', '2025-06-11'), '1 day')
  })
})
