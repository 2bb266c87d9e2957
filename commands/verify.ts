import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { type Verdict, verifyBundle } from '#app/proof/verify_bundle'
import { type Command, UsageError } from './command.js'

const DATABASE = 'studyhall.sqlite3'

export default {
  args: ['[BUNDLE]'],
  options: { data: { type: 'string' } },
  async run([path], { data }) {
    if (path && data) throw new UsageError('Give either a bundle or --data.')
    if (path && !existsSync(path)) throw new Error(`${path}: There is no such file or folder.`)
    const isSite = !path || existsSync(join(path, DATABASE))
    const { faults, facts } = await (isSite ? site(path ?? data) : verifyBundle(path))
    // A name or a reason in a bundle must not be able to redraw the terminal.
    for (const line of faults.length ? faults : facts) console.log(line.replace(/\p{Cc}/gu, '?'))
    const what = isSite ? "The site's logs and revisions" : "The bundle's contents"
    console.log(faults.length ? `${what} are NOT as they were written.` : `${what} are intact.`)
    return faults.length ? 1 : 0
  },
} satisfies Command

async function site(folder: string = process.env.DATA_DIR ?? 'data'): Promise<Verdict> {
  // Starting the application would make an empty site, and find nothing wrong with it.
  if (!process.env.DATABASE_URL && !existsSync(join(folder, DATABASE)))
    throw new Error(
      `There is no site in ${folder}. Name a bundle, or the site's folder with --data.`
    )
  process.env.DATA_DIR = folder
  const { withApp } = await import('#start/boot')
  return withApp(async () => (await import('#app/proof/verify_site')).verifySite())
}
