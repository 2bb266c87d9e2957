import { withApp } from '#start/boot'
import { type Command, useDataFolder } from './command.js'

export default {
  args: ['FOLDER'],
  options: { data: { type: 'string' } },
  async run([folder], flags) {
    useDataFolder(flags)
    const work = async () => (await import('#app/backups/restore')).restore(folder, console.error)
    const { rows, files } = await withApp(work, { migrate: false })
    console.log(`${rows} rows and ${files} files are restored`)
    return 0
  },
} satisfies Command
