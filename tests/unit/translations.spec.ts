import { readFileSync } from 'node:fs'
import { test } from '@japa/runner'
import { LANGUAGES } from '#protocol/language'
import { packagePath } from '#start/paths'
import { PHRASES } from '#tests/support/phrases'

const marks = (phrase) => (phrase.match(/{\w+}|<\/?b>/g) ?? []).sort()

for (const [folder, phrases] of Object.entries(PHRASES)) {
  test(`${folder} has every phrase in every language, with the same placeholders`, ({ assert }) => {
    for (const code of LANGUAGES.slice(1)) {
      const catalogue = JSON.parse(readFileSync(packagePath(folder, `${code}.json`), 'utf8'))
      assert.deepEqual(
        phrases.filter((phrase) => !(phrase in catalogue)),
        [],
        `missing in ${code}`
      )
      assert.deepEqual(
        Object.keys(catalogue).filter((key) => !phrases.includes(key)),
        [],
        `unused in ${code}`
      )
      for (const [english, translated] of Object.entries(catalogue))
        assert.deepEqual(marks(translated), marks(english), english)
    }
  })
}
