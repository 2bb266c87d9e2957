import 'reflect-metadata'
import { once } from 'node:events'
import { type RequestListener, createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { Ignitor } from '@adonisjs/core'
import type { ApplicationService } from '@adonisjs/core/types'

const APP_ROOT = new URL('../', import.meta.url)
const CLOSE_GRACE_MS = 3000

/** Boots the application and migrates its database. A process can do so once. */
export async function bootApp(
  environment: 'web' | 'console',
  options = { migrate: true }
): Promise<ApplicationService> {
  process.env.NODE_ENV ??= 'development'
  const importer = (file: string): Promise<unknown> =>
    import(file.startsWith('.') ? new URL(file, APP_ROOT).href : file)
  const app = new Ignitor(APP_ROOT, { importer }).createApp(environment)
  await app.init()
  await app.boot()
  const logger = await app.container.make('logger')
  // Node's own listener would put plain text among the log's lines of JSON.
  process.removeAllListeners('warning').on('warning', ({ name, message }) => {
    logger[name === 'DeprecationWarning' ? 'debug' : 'warn']({ name }, message)
  })
  try {
    await app.start(async () => {
      const { migrate } = await import('#database/migrate')
      if (options.migrate) await migrate(app)
    })
  } catch (error) {
    // An open database would keep the process from ending.
    await app.terminate()
    throw error
  }
  return app
}

/** Runs a command's work with the database open. */
export async function withApp<T>(work: () => Promise<T>, options = { migrate: true }): Promise<T> {
  const app = await bootApp('console', options)
  try {
    return await work()
  } finally {
    await app.terminate()
  }
}

export interface Portal {
  url: string
  playUrl: string
  /** Lets `/health` say that the portal is ready. */
  open(): void
  close(): Promise<void>
}

/** Starts portal, play host and jobs. It listens first, so that port 0 is known to the settings. */
export async function startPortal(port: number, host = '127.0.0.1'): Promise<Portal> {
  let handle: RequestListener = (_, response) =>
    response.writeHead(503, { 'retry-after': '1' }).end()
  const listener = createServer(
    { requestTimeout: 3_600_000, keepAliveTimeout: 65_000 },
    (...call) => handle(...call)
  )
  await once(listener.listen(port, host), 'listening')
  process.env.PORT = String((listener.address() as AddressInfo).port)

  try {
    const app = await bootApp('web')
    const server = await app.container.make('server')
    await server.boot()
    server.setNodeServer(listener)
    const { withQuickSaves } = await import('#controllers/play/quick_saves')
    handle = withQuickSaves(server.handle.bind(server))

    const { settings } = await import('#start/settings')
    const { readiness } = await import('#app/site/readiness')
    const { startJobs } = await import('#app/queue/start')
    const { startLive } = await import('#app/live/start')
    const live = await startLive(listener)
    const jobs = await startJobs('web')

    return {
      url: settings.appUrl.origin,
      playUrl: settings.playUrl.origin,
      open: () => void (readiness.ready = true),
      async close() {
        // A connection that is busy just now would otherwise go on taking requests.
        listener.prependListener('request', (_, response) =>
          response.setHeader('connection', 'close')
        )
        const impatient = setTimeout(() => listener.closeAllConnections(), CLOSE_GRACE_MS)
        await Promise.all([once(listener.close(), 'close'), live.stop(), jobs.stop()])
        clearTimeout(impatient)
        await app.terminate()
      },
    }
  } catch (error) {
    listener.close()
    throw error
  }
}
