import { startPortal } from '#start/boot'
import { type Command, untilStopped, useDataFolder, wholeFlag } from './command.js'

export default {
  args: [],
  options: {
    port: { type: 'string' },
    host: { type: 'string' },
    data: { type: 'string' },
    demo: { type: 'boolean' },
  },
  async run(_, flags) {
    useDataFolder(flags)
    const port = wholeFlag(
      { port: flags.port ?? (process.env.PORT || undefined) },
      'port',
      3333,
      0,
      65_535
    )
    const stopped = untilStopped()
    const portal = await startPortal(
      port,
      String(flags.host ?? (process.env.HOST || '127.0.0.1'))
    ).catch((error) => {
      throw error.code === 'EADDRINUSE'
        ? new Error(`Port ${port} is in use. Choose another with --port.`)
        : error
    })

    try {
      const { SHARED_ORIGIN } = await import('#app/site/addresses')
      if (SHARED_ORIGIN)
        console.error(
          "All studies share one origin, so one study's code can read another's unsent answers and use its camera permission."
        )
      const { makeDemo } = await import('#app/demo/site')
      const accounts = flags.demo ? await makeDemo() : []
      portal.open()

      console.log(`Studyhall is running at ${portal.url}`)
      if (accounts.length)
        console.log('\nA demo site has been made. These passwords are shown only now:\n')
      for (const { role, email, password } of accounts)
        console.log(`  ${role.padEnd(12)}${email.padEnd(26)}${password}`)
      await stopped
    } finally {
      await portal.close()
    }
    return 0
  },
} satisfies Command
