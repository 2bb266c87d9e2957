import { Worker } from 'node:worker_threads'
import type { FromThread, ThreadData } from '#app/server_scripts/serve'
import { Recent } from '#app/site/recent'
import { inspectRevision } from '#app/studies/protocol'
import type { ServerFindings } from '#app/study_files/server_script'
import Revision from '#models/revision'
import type { ServerCode } from '#sandbox/server_script'
import { packagePath } from '#start/paths'
import { settings } from '#start/settings'

const STUCK_MS = 30_000 + settings.limits.scriptMs

const loaded = new Recent<ServerFindings['server']>(50)

/** A revision's server.ts, bundled and checked. Undefined if it has none. */
export function serverOf(revisionId: number): Promise<ServerFindings['server']> {
  return loaded.get(String(revisionId), async () => {
    const { server } = await inspectRevision(await Revision.findOrFail(revisionId))
    return server
  })
}

/** The same, if it declares live pages and not only chains or assets. */
export async function liveServerOf(revisionId: number): Promise<ServerFindings['server']> {
  const server = await serverOf(revisionId)
  return server?.parts.length ? server : undefined
}

/** A thread for one study's server.ts, so that its hooks hold up no other study. */
export class ScriptThread<Input, Output> {
  #worker: Worker
  #waiting: PromiseWithResolvers<Output>[] = []
  #ended?: Error
  #watchdog: NodeJS.Timeout

  /** `module` is the path, in the build, of a file that calls `serveScript`. */
  constructor(module: string, code: ServerCode) {
    const pulse = new Int32Array(new SharedArrayBuffer(4))
    this.#worker = new Worker(packagePath('build', module), {
      workerData: { code, limits: settings.limits, pulse } satisfies ThreadData,
      execArgv: [],
      env: {},
      resourceLimits: { maxOldGenerationSizeMb: 1024, maxYoungGenerationSizeMb: 16 },
    })
    this.#worker
      .on('message', (reply: FromThread<Output>) => {
        Atomics.add(pulse, 0, 1)
        const asker = this.#waiting.shift()
        if ('error' in reply) asker?.reject(reply.error)
        else asker?.resolve(reply.output)
      })
      .on('error', (error: Error) => this.stop(error))
      .on('exit', () => this.stop())
      .unref()

    // The sandbox looks at its clock only between the script's own steps.
    let last: number | undefined
    this.#watchdog = setInterval(() => {
      const now = this.#waiting.length ? Atomics.load(pulse, 0) : undefined
      if (now !== undefined && now === last) void this.stop(new Error('A server script is stuck.'))
      last = now
    }, STUCK_MS).unref()
  }

  /** It has stopped, and all that it held in memory is gone. */
  get ended(): boolean {
    return Boolean(this.#ended)
  }

  ask(input: Input): Promise<Output> {
    if (this.#ended) return Promise.reject(this.#ended)
    const asker = Promise.withResolvers<Output>()
    this.#worker.postMessage(input)
    this.#waiting.push(asker)
    return asker.promise
  }

  async stop(reason = new Error("The server script's thread has stopped.")): Promise<void> {
    this.#ended ??= reason
    clearInterval(this.#watchdog)
    for (const asker of this.#waiting.splice(0)) asker.reject(this.#ended)
    await this.#worker.terminate()
  }
}
