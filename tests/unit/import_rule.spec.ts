import { test } from '@japa/runner'
import { ESLint } from 'eslint'

test('the linter refuses an import that points the wrong way', async ({ assert }) => {
  const eslint = new ESLint()
  async function refused(filePath, code) {
    const [{ messages }] = await eslint.lintText(`${code}\n`, { filePath })
    return messages.some(({ ruleId }) => ruleId?.startsWith('no-restricted'))
  }
  assert.isTrue(await refused('protocol/x.ts', "import 'node:fs'"))
  assert.isTrue(await refused('player/x.tsx', "import '#models/user'"))
  assert.isTrue(await refused('sandbox/x.ts', "import '../simulation/http.js'"))
  assert.isTrue(await refused('simulation/x.ts', "await import('#app/site/clock')"))
  assert.isTrue(await refused('app/a/x.ts', "import '../../player/main.js'"))
  assert.isFalse(await refused('app/a/x.ts', "import '#simulation/http'"))
})
