import type { ChainRequest, WrittenTasks } from '#protocol/chains/declare'
import { Random } from '#protocol/random'
import type { Hook } from '#protocol/server/bridge'
import type { ServerScript } from '#sandbox/server_script'

/** The tasks and assets of a study's server.ts. */
export class ChainScript {
  readonly written: WrittenTasks
  #hook?: Hook

  constructor(private script: ServerScript) {
    const { chains } = script.exported as { chains?: { outline: string; call: Hook } }
    this.written = chains ? JSON.parse(chains.outline) : { tasks: [], assets: {} }
    this.#hook = chains?.call
  }

  /** Gives JSON, or throws a `ScriptFault`. `occasion` decides the hook's random numbers. */
  call(request: ChainRequest, occasion: string): string {
    const random = new Random(0, occasion)
    const services = {
      random: () => random.float(),
      ask(): never {
        throw new Error('This works only in the hooks of live pages')
      },
    }
    const place = this.written.tasks.find(
      ({ name }) => 'task' in request && name === request.task
    )?.place
    const { value } = this.script.call(this.#hook!, [JSON.stringify(request)], services, place)
    return typeof value === 'string' ? value : 'null'
  }
}
