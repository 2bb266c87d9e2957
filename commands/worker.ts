import { withApp } from '#start/boot'
import { type Command, untilStopped, useDataFolder } from './command.js'

export default {
  args: [],
  options: { data: { type: 'string' } },
  run(_, flags) {
    useDataFolder(flags)
    const stopped = untilStopped()
    return withApp(async () => {
      const { startJobs } = await import('#app/queue/start')
      const jobs = await startJobs('worker')
      console.log('The worker is running')
      await stopped
      await jobs.stop()
      return 0
    })
  },
} satisfies Command
