import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { withApp } from '#start/boot'
import { type Command, useDataFolder } from './command.js'

export default {
  args: ['FOLDER'],
  options: { data: { type: 'string' } },
  async run([folder], flags) {
    useDataFolder(flags)
    const { DATA_DIR: data = 'data', DATABASE_URL: database } = process.env
    if (!database && !existsSync(join(data, 'studyhall.sqlite3')))
      throw new Error(`There is no site in ${data}. Name its data folder with --data.`)
    const work = async () => (await import('#app/backups/back_up')).backUp(folder, console.error)
    const { rows, files } = await withApp(work, { migrate: false })
    console.log(`${rows} rows and ${files} files are backed up in ${folder}`)
    return 0
  },
} satisfies Command
