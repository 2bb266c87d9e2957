import { test } from '@japa/runner'
import { imaginedContext } from '#protocol/context'
import { protocolFor } from '#protocol/generator'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { Resolver } from '#protocol/resolver/resolve'
import { QuickJsScripts } from '#sandbox/quickjs_scripts'
import { protocols } from '#tests/support/corpus'

test.group('Published protocols resolve as they do in Lookit', () => {
  for (const { file, broken, kinds, ids, conditionKeys, protocol, problems } of protocols) {
    test(file, async ({ assert }) => {
      if (broken && !protocol) {
        return assert.match(
          problems[0].message,
          /names ".+", which is not defined|cannot name a frame|failed on line \d+: .+/
        )
      }
      for (let seed = 0; seed < 10; seed++) {
        using scripts = await QuickJsScripts.create(DEFAULT_LIMITS)
        const context = imaginedContext(seed, 1100)
        const { frames, conditions } = new Resolver(context).resolve(
          protocolFor(protocol, context, scripts)
        )
        assert.isNotEmpty(frames)
        if (!broken)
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
