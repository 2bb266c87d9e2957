import { SourceMap, type SourceMapping } from 'node:module'
import type { QuickJSContext, QuickJSHandle } from 'quickjs-emscripten'
import { type Limits, describeLimit } from '#protocol/limits'
import { BUNDLE_NAME, type Hook, type KitApi } from '#protocol/server/bridge'
import { Engine } from '#sandbox/engine'

/** A study's server.ts, bundled. */
export interface ServerCode {
  /** `server.ts` or `server.js`. */
  file: string
  kit: string
  script: string
  sourceMap: string
}

export interface Place {
  file: string
  line: number | null
}

/** What a script can ask of the portal during one call. Every argument is untrusted. */
export interface Services {
  random(): number
  ask(service: string, ...texts: string[]): string | undefined
}

/** A script threw, or passed a limit. */
export class ScriptFault extends Error {
  constructor(
    message: string,
    readonly place: Place
  ) {
    super(message)
  }
}

const OWN = 'study:'
const IN_BUNDLE = new RegExp(`${BUNDLE_NAME}:(\\d+)(?::(\\d+))?`)

const WHILE_LOADING: Services = {
  random() {
    throw new Error('Math.random works only inside a hook, where it follows the secret seed')
  },
  ask() {
    throw new Error('This works only inside a hook')
  },
}

/** Runs a study's server.ts with no files and no network, under limits on time and memory. */
export class ServerScript implements Disposable {
  /** The default export, with a `Hook` for each function. */
  readonly exported: unknown
  onCall?: () => void
  #map: SourceMap
  #places = new Map<string, Place>()
  #engine?: Engine
  #vm?: QuickJSContext
  #api = new Map<keyof KitApi, QuickJSHandle>()
  #services = WHILE_LOADING
  #deadline = Infinity

  static async load(code: ServerCode, limits: Limits): Promise<ServerScript> {
    const engine = await Engine.take()
    await Engine.stock()
    return new ServerScript(engine, code, limits)
  }

  private constructor(
    engine: Engine,
    private code: ServerCode,
    private limits: Limits
  ) {
    this.#map = new SourceMap(JSON.parse(code.sourceMap))
    this.exported = JSON.parse(this.#start(engine))
  }

  /** `args` and the value are encoded. `declared` is the stack to blame for a fault that has none. */
  call(
    { $hook }: Hook,
    args: unknown[],
    services: Services,
    declared = ''
  ): { value?: unknown; refused?: string } {
    this.onCall?.()
    if (!this.#vm) this.#start(Engine.spare())
    const vm = this.#vm!
    this.#services = services
    this.#deadline = Date.now() + this.limits.scriptMs
    return this.#guarded(declared, () => {
      const outcome = this.#invoke('call', vm.newNumber($hook), vm.newString(JSON.stringify(args)))
      // What a hook has left running must not run during another's turn.
      while (vm.runtime.hasPendingJob()) {
        vm.runtime.executePendingJobs(100).dispose()
        this.#stopAtLimits()
      }
      return JSON.parse(outcome ?? this.#invoke('finish')!) ?? {}
    })
  }

  /** The innermost line of the study's own files in a stack. */
  placeOf(stack: string): Place {
    const [position = '', line, column = 1] = IN_BUNDLE.exec(stack) ?? []
    let place = this.#places.get(position)
    if (!place) {
      const { originalSource: source = '', originalLine = 0 }: Partial<SourceMapping> = position
        ? this.#map.findEntry(Number(line) - 1, Number(column) - 1)
        : {}
      place = source.startsWith(OWN)
        ? { file: source.slice(OWN.length), line: originalLine + 1 }
        : { file: this.code.file, line: null }
      if (this.#places.size < 10_000) this.#places.set(position, place)
    }
    return place
  }

  [Symbol.dispose](): void {
    this.#engine?.close(this.#api.values())
    this.#engine = this.#vm = undefined
    this.#api.clear()
  }

  #start(engine?: Engine): string {
    if (!engine)
      throw new ScriptFault('It is starting again after it passed a limit', this.placeOf(''))
    this.#engine = engine
    const vm = (this.#vm = engine.open(this.limits, () => Date.now() > this.#deadline))
    this.#services = WHILE_LOADING
    this.#deadline = Infinity
    const host = vm.newFunction('studyhallHost', (...given) => {
      // The interpreter looks at the clock only now and then, and a service can be slow.
      this.#stopAtLimits()
      const [service, ...texts] = given.map((handle) => vm.getString(handle))
      const answer = this.#services.ask(service, ...texts)
      return answer === undefined ? vm.undefined : vm.newString(answer)
    })
    const random = vm.newFunction('random', () => vm.newNumber(this.#services.random()))
    host.consume((made) => vm.setProp(vm.global, 'studyhallHost', made))
    vm.getProp(vm.global, 'Math').consume((math) =>
      random.consume((made) => vm.setProp(math, 'random', made))
    )

    try {
      return this.#guarded('', () => {
        this.#unwrap(vm.evalCode(this.code.kit, 'kit.js')).dispose()
        for (const name of ['outline', 'call', 'finish'] as const)
          this.#api.set(name, this.#unwrap(vm.evalCode(`studyhallServer.host.${name}`)))
        this.#deadline = Date.now() + this.limits.scriptMs
        this.#unwrap(vm.evalCode(this.code.script, BUNDLE_NAME)).dispose()
        return this.#invoke('outline')!
      })
    } catch (error) {
      this[Symbol.dispose]()
      throw error
    }
  }

  #stopAtLimits(): void {
    if (this.#engine!.exhausted || Date.now() > this.#deadline) throw new Error('interrupted')
  }

  #invoke(name: keyof KitApi, ...args: QuickJSHandle[]): string | undefined {
    const vm = this.#vm!
    const result = vm.callFunction(this.#api.get(name)!, vm.undefined, args)
    for (const arg of args) arg.dispose()
    return this.#unwrap(result).consume((value) =>
      vm.typeof(value) === 'string' ? vm.getString(value) : undefined
    )
  }

  #unwrap(result: ReturnType<QuickJSContext['evalCode']>): QuickJSHandle {
    if (!result.error) return result.value
    throw result.error.consume((error) => this.#vm!.dump(error))
  }

  #guarded<T>(declared: string, work: () => T): T {
    try {
      const result = work()
      // A script can catch the failure of an allocation.
      if (this.#engine!.exhausted) throw new Error('out of memory')
      return result
    } catch (thrown) {
      const { name = 'Error', message, stack = '' } = (thrown ?? {}) as Partial<Error>
      const limit =
        this.#engine!.exhausted || message === 'out of memory'
          ? `It used more memory than the limit of ${describeLimit(this.limits, 'scriptBytes')}`
          : Date.now() > this.#deadline &&
            `It ran for more milliseconds than the limit of ${describeLimit(this.limits, 'scriptMs')}`
      // The script was stopped anywhere, and may still hold all its memory. The next call starts it anew.
      if (limit) this[Symbol.dispose]()
      const words = limit || (message === undefined ? String(thrown) : `${name}: ${message}`)
      throw new ScriptFault(
        words.slice(0, 1000),
        this.placeOf(IN_BUNDLE.test(stack) ? stack : declared)
      )
    }
  }
}
