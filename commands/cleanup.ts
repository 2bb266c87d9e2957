import type { ChoreName } from '#app/housekeeping/chores'
import { withApp } from '#start/boot'
import { type Command, useDataFolder } from './command.js'

/** The command that runs one of the nightly chores now. */
export function cleanup(name: ChoreName): Command {
  return {
    args: [],
    options: { data: { type: 'string' } },
    run(_, flags) {
      useDataFolder(flags)
      return withApp(async () => {
        const { CHORES } = await import('#app/housekeeping/chores')
        const [verb, did] =
          name === 'send_announcements' ? ['announce', 'Announced'] : ['remove', 'Removed']
        const items = await CHORES[name].run()
        for (const item of items) console.log(`${did} ${item}`)
        if (!items.length) console.log(`Nothing to ${verb}`)
        return 0
      })
    },
  }
}
