import { bootApp } from '#start/boot'
import { type Command, useDataFolder } from './command.js'

export default {
  args: [],
  options: { data: { type: 'string' } },
  async run(_, flags) {
    useDataFolder(flags)
    const app = await bootApp('console', { migrate: false })
    const { checkUp } = await import('#app/site/checkup')
    const findings = await checkUp()
    for (const { part, ok, message } of findings) {
      const lines = message.replaceAll('\n', `\n${' '.repeat(20)}`)
      console.log(`${(ok ? 'ok' : 'FAULT').padEnd(7)}${part.padEnd(13)}${lines}`)
    }
    const code = findings.every(({ ok }) => ok) ? 0 : 1
    // A part that never answered still holds its connection open.
    setTimeout(() => process.exit(code), 1000).unref()
    await app.terminate()
    return code
  },
} satisfies Command
