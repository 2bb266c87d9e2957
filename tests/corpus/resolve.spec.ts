import { join } from 'node:path'
import { test } from '@japa/runner'
import { checkStudy } from '#app/study_files/check'
import { imaginedContext } from '#protocol/context'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { Resolver } from '#protocol/resolver/resolve'
import { CORPUS, protocols } from '#tests/support/corpus'

test.group('Published protocols resolve as they do in Lookit', () => {
  for (const { file, broken, kinds, ids, conditionKeys } of protocols) {
    test(file, async ({ assert }) => {
      const { protocol, problems } = await checkStudy(join(CORPUS, file), DEFAULT_LIMITS)
      if (broken)
        return assert.match(problems[0].message, /The sequence names ".+", which is not defined/)
      for (let seed = 0; seed < 20; seed++) {
        const { frames, conditions } = new Resolver(imaginedContext(seed, 1100)).resolve(protocol)
        assert.deepInclude(
          kinds,
          frames.map(({ kind }) => kind)
        )
        if (ids)
          assert.deepInclude(
            ids,
            frames.map(({ id }) => id)
          )
        if (conditionKeys) assert.sameMembers(Object.keys(conditions), conditionKeys)
      }
    })
  }
})
