import { withApp } from '#start/boot'
import { type Command, useDataFolder } from './command.js'

export default {
  args: ['EMAIL'],
  options: { data: { type: 'string' } },
  run([email], flags) {
    useDataFolder(flags)
    return withApp(async () => {
      const { createApiToken, findResearcher } = await import('#app/accounts/accounts')
      console.log(await createApiToken(await findResearcher(email)))
      return 0
    })
  },
} satisfies Command
