import { withApp } from '#start/boot'
import { type Command, useDataFolder } from './command.js'

export default {
  args: ['EMAIL'],
  options: { name: { type: 'string' }, superuser: { type: 'boolean' }, data: { type: 'string' } },
  run([email], flags) {
    useDataFolder(flags)
    return withApp(async () => {
      const { createAccount } = await import('#app/accounts/accounts')
      const { newSecret } = await import('#app/site/secrets')
      const { signUpValidator } = await import('#validators/account')
      const [error, account] = await signUpValidator.tryValidate({
        email,
        name: flags.name ?? email.split('@')[0],
        password: newSecret(12),
      })
      if (error) throw new Error(error.messages.at(-1).message)

      const user = await createAccount({
        ...account,
        isResearcher: true,
        isSuperuser: Boolean(flags.superuser),
      })
      console.log(`Created ${user.email} with the password ${account.password}`)
      return 0
    })
  },
} satisfies Command
