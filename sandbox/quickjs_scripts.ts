import { type QuickJSContext, type QuickJSHandle, Scope, getQuickJS } from 'quickjs-emscripten'
import { type Limits, describeLimit } from '#protocol/limits'
import { Random } from '#protocol/random'
import { diffuseWithSeed } from '#protocol/sampling/helpers'
import { SCRIPT_CALLER, type ScriptError, type ScriptHost, readOutcome } from '#protocol/scripts'

const BROWSER_GLOBALS = `
  globalThis.window = globalThis
  globalThis.console = new Proxy({}, { get: () => () => {} })`

/** One session's scripts, with no files and no network, under limits on time and memory. */
export class QuickJsScripts implements ScriptHost, Disposable {
  #caller: QuickJSHandle
  #random?: Random
  #deadline = Infinity

  /** `code` is what runs first: the kit, and the study's own frames. */
  static async create(limits: Limits, code: string[] = []): Promise<QuickJsScripts> {
    const quickjs = await getQuickJS()
    using setUp = new DisposableStack()
    const scripts = setUp.use(new QuickJsScripts(quickjs.newContext(), limits))
    for (const text of code) scripts.call(`function () { ${text}\n}`, [], new Random(0))
    setUp.move()
    return scripts
  }

  private constructor(
    private vm: QuickJSContext,
    private limits: Limits
  ) {
    vm.runtime.setMemoryLimit(limits.scriptBytes)
    vm.runtime.setMaxStackSize(256 * 1024)
    vm.runtime.setInterruptHandler(() => Date.now() > this.#deadline)
    vm.unwrapResult(vm.evalCode(BROWSER_GLOBALS)).dispose()
    this.#caller = vm.unwrapResult(vm.evalCode(SCRIPT_CALLER))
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
  }

  call(source: string, args: unknown[], random: Random): unknown {
    const { vm } = this
    this.#random = random
    this.#deadline = Date.now() + this.limits.scriptMs

    return Scope.withScope((scope) => {
      const inputs = [source, JSON.stringify(args)].map((text) => scope.manage(vm.newString(text)))
      const result = vm.callFunction(this.#caller, vm.undefined, inputs)
      if (result.error) throw new Error(this.#explain(vm.dump(scope.manage(result.error))))
      const outcome = vm.getString(scope.manage(result.value))
      this.#runPromises()
      return this.#read(outcome)
    })
  }

  [Symbol.dispose](): void {
    this.#caller.dispose()
    this.vm.dispose()
  }

  #runPromises(): void {
    const { runtime } = this.vm
    while (runtime.hasPendingJob()) {
      runtime.executePendingJobs(100).dispose()
      if (Date.now() > this.#deadline) throw new Error(this.#explain(null))
    }
  }

  #read(outcome: string): unknown {
    try {
      return readOutcome(outcome)
    } catch (error) {
      const thrown = error as ScriptError
      throw Object.assign(thrown, { message: this.#explain(thrown) })
    }
  }

  #explain(thrown: { message?: string } | null): string {
    if (Date.now() > this.#deadline) {
      return `it ran for more milliseconds than the limit of ${describeLimit(this.limits, 'scriptMs')}`
    }
    if (thrown?.message?.endsWith('out of memory')) {
      return `it used more memory than the limit of ${describeLimit(this.limits, 'scriptBytes')}`
    }
    return thrown?.message ?? String(thrown)
  }
}
