import { withApp } from '#start/boot'
import { type Command, useDataFolder } from './command.js'

export default {
  args: ['EMAIL'],
  options: { data: { type: 'string' } },
  run([email], flags) {
    useDataFolder(flags)
    return withApp(async () => {
      const { findResearcher } = await import('#app/accounts/accounts')
      const { resetSecondStep } = await import('#app/accounts/second_step')
      await resetSecondStep(await findResearcher(email))
      console.log(
        `${email} can sign in with the password alone, and then set up two-step sign-in again.`
      )
      return 0
    })
  },
} satisfies Command
