import { type QuickJSContext, type QuickJSHandle, Scope } from 'quickjs-emscripten'
import { type Limits, describeLimit } from '#protocol/limits'
import { Random } from '#protocol/random'
import { diffuseWithSeed } from '#protocol/sampling/helpers'
import { SCRIPT_CALLER, type ScriptError, type ScriptHost, readOutcome } from '#protocol/scripts'
import { Engine } from '#sandbox/engine'

const BROWSER_GLOBALS = `
  globalThis.window = globalThis
  globalThis.console = new Proxy({}, { get: () => () => {} })`

/** One session's scripts, with no files and no network, under limits on time and memory. */
export class QuickJsScripts implements ScriptHost, Disposable {
  /** Most sessions never run a script, so it is made for the first call. */
  #opened?: { vm: QuickJSContext; caller: QuickJSHandle }
  #random?: Random
  #deadline = Infinity
  #closed = false

  /** `code` is what runs first: the kit, and the study's own frames. */
  static async create(limits: Limits, code: string[] = []): Promise<QuickJsScripts> {
    using setUp = new DisposableStack()
    const scripts = setUp.use(new QuickJsScripts(await Engine.take(), limits))
    for (const text of code) scripts.call(`function () { ${text}\n}`, [], new Random(0))
    setUp.move()
    return scripts
  }

  private constructor(
    private engine: Engine,
    private limits: Limits
  ) {}

  call(source: string, args: unknown[], random: Random): unknown {
    // Its engine may by now be another session's.
    if (this.#closed) throw new Error('The sandbox has been closed')
    this.#opened ??= this.#open()
    this.#random = random
    this.#deadline = Date.now() + this.limits.scriptMs
    try {
      if (!this.engine.exhausted) {
        const outcome = this.#run(source, args)
        if (!this.engine.exhausted) return readOutcome(outcome)
      }
      throw new Error('out of memory')
    } catch (error) {
      const thrown = error as ScriptError
      throw Object.assign(thrown, { message: this.#explain(thrown) })
    }
  }

  [Symbol.dispose](): void {
    if (this.#closed) return
    this.#closed = true
    this.engine.close(this.#opened ? [this.#opened.caller] : [])
  }

  #open(): { vm: QuickJSContext; caller: QuickJSHandle } {
    const vm = this.engine.open(this.limits, () => Date.now() > this.#deadline)
    vm.unwrapResult(vm.evalCode(BROWSER_GLOBALS)).dispose()
    const caller = vm.unwrapResult(vm.evalCode(SCRIPT_CALLER))
    Scope.withScope((scope) => {
      const draw = vm.newFunction('random', () => vm.newNumber(this.#random!.float()))
      vm.setProp(scope.manage(vm.getProp(vm.global, 'Math')), 'random', scope.manage(draw))
      const diffusion = vm.newFunction('nativeDiffusion', (json) => {
        // The interpreter looks at the clock only now and then, and this can be slow.
        if (Date.now() > this.#deadline) throw new Error('interrupted')
        const [model, seed] = JSON.parse(vm.getString(json))
        return vm.newString(JSON.stringify(diffuseWithSeed(model, seed)))
      })
      vm.setProp(vm.global, 'nativeDiffusion', scope.manage(diffusion))
    })
    return { vm, caller }
  }

  #run(source: string, args: unknown[]): string {
    const { vm, caller } = this.#opened!
    return Scope.withScope((scope) => {
      const inputs = [source, JSON.stringify(args)].map((text) => scope.manage(vm.newString(text)))
      const result = vm.callFunction(caller, vm.undefined, inputs)
      if (result.error) {
        const thrown = vm.dump(scope.manage(result.error))
        throw new Error(thrown?.message ?? String(thrown))
      }
      const outcome = vm.getString(scope.manage(result.value))
      while (vm.runtime.hasPendingJob() && !this.engine.exhausted) {
        vm.runtime.executePendingJobs(100).dispose()
        if (Date.now() > this.#deadline) throw new Error('interrupted')
      }
      return outcome
    })
  }

  #explain({ message }: Error): string {
    if (this.engine.exhausted || message.endsWith('out of memory')) {
      return `it used more memory than the limit of ${describeLimit(this.limits, 'scriptBytes')}`
    }
    if (Date.now() > this.#deadline) {
      return `it ran for more milliseconds than the limit of ${describeLimit(this.limits, 'scriptMs')}`
    }
    return message
  }
}
