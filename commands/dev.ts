import { statSync, watch } from 'node:fs'
import type { AddressInfo } from 'node:net'
import { basename, dirname } from 'node:path'
import { isLitter } from '#app/study_files/listing'
import { type Command, untilStopped, wholeFlag } from './command.js'
import { throwawayPortal } from './simulate.js'

/** An editor may write a file in several steps. */
const SETTLE_MS = 100

export default {
  args: ['PATH'],
  options: { port: { type: 'string' } },
  async run([path], flags) {
    const port = wholeFlag(flags, 'port', 3334, 0, 65_535)
    const info = statSync(path, { throwIfNoEntry: false })
    if (!info) throw new Error(`${path}: There is no such file or folder.`)
    const stopped = untilStopped()

    await using cleanUp = new AsyncDisposableStack()
    await throwawayPortal(cleanUp)
    const { WatchedFolder } = await import('#app/dry_runs/watched_folder')
    const folder = await WatchedFolder.create(path)
    let loading = Promise.resolve()
    let timer: NodeJS.Timeout | undefined
    const load = (): Promise<void> =>
      (loading = loading.then(async () => {
        console.error((await folder.load()).join('\n') || 'No problems were found.')
      }))

    // A lone file is watched through its folder, because editors save by replacing it.
    const whole = info.isDirectory()
    const watcher = watch(whole ? path : dirname(path), { recursive: whole }, (_, name) => {
      if (name && (whole ? isLitter(name.replaceAll('\\', '/')) : name !== basename(path))) return
      clearTimeout(timer)
      timer = setTimeout(load, SETTLE_MS)
    }).on('error', (error) => console.error(`warning: ${error.message}`))
    cleanUp.defer(() => (watcher.close(), clearTimeout(timer), loading))
    await load()

    const server = await folder.listen(port).catch((error: NodeJS.ErrnoException) => {
      throw error.code === 'EADDRINUSE'
        ? new Error(`Port ${port} is in use. Choose another with --port.`)
        : error
    })
    cleanUp.defer(() => server.close().closeAllConnections())
    console.log(
      `The preview is running at http://localhost:${(server.address() as AddressInfo).port}`
    )
    await stopped
    return 0
  },
} satisfies Command
