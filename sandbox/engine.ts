import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import {
  type QuickJSContext,
  type QuickJSHandle,
  type QuickJSWASMModule,
  RELEASE_SYNC,
  newQuickJSWASMModuleFromVariant,
  newVariant,
} from 'quickjs-emscripten'
import type { Limits } from '#protocol/limits'

// TypeScript describes these only together with the DOM.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object
  Memory: new (pages: { initial: number; maximum: number }) => {
    readonly buffer: ArrayBuffer
    grow(pages: number): number
  }
}

const PAGE = 2 ** 16
const FIRST_PAGES = 256
/** The interpreter's own tables and stack, and the kit. */
const OWN_BYTES = 8 * 2 ** 20
/** The heap never grows by less than this. */
const LEAST_GROWTH = 1.05
const MOST_IDLE = 32

const idle: Engine[] = []
let compiled: object | undefined

function compile(): object {
  const library = createRequire(import.meta.resolve('quickjs-emscripten'))
  return new WebAssembly.Module(
    readFileSync(library.resolve('@jitl/quickjs-wasmfile-release-sync/wasm'))
  )
}

class CappedMemory extends WebAssembly.Memory {
  ceiling = 0
  /** The heap asks again for less after a refusal, so only the last answer counts. */
  refused = false

  grow(pages: number): number {
    this.refused = this.buffer.byteLength + pages * PAGE > this.ceiling
    if (this.refused) throw new RangeError('out of memory')
    return super.grow(pages)
  }
}

/**
 * QuickJS with a memory of its own. Its `setMemoryLimit` cannot add up allocations in
 * WebAssembly, so the limit is put on the memory itself.
 */
export class Engine {
  #vm?: QuickJSContext

  static async take(): Promise<Engine> {
    return idle.pop() ?? (await Engine.#make())
  }

  /** For a caller that cannot wait. There is one if `stock` has had the time. */
  static spare(): Engine | undefined {
    const engine = idle.pop()
    void Engine.stock()
    return engine
  }

  static async stock(): Promise<void> {
    if (!idle.length) idle.push(await Engine.#make())
  }

  static async #make(): Promise<Engine> {
    const wasmMemory = new CappedMemory({ initial: FIRST_PAGES, maximum: 2 ** 31 / PAGE })
    const variant = newVariant(RELEASE_SYNC, { wasmModule: (compiled ??= compile()), wasmMemory })
    return new Engine(await newQuickJSWASMModuleFromVariant(variant), wasmMemory)
  }

  private constructor(
    private quickjs: QuickJSWASMModule,
    private memory: CappedMemory
  ) {}

  /** An allocation has failed, perhaps in the middle of anything. Nothing here can be trusted again. */
  get exhausted(): boolean {
    return this.memory.refused
  }

  open({ scriptBytes }: Limits, isLate: () => boolean): QuickJSContext {
    this.memory.ceiling = (scriptBytes + OWN_BYTES) * LEAST_GROWTH
    const vm = (this.#vm = this.quickjs.newContext())
    vm.runtime.setMemoryLimit(scriptBytes)
    vm.runtime.setMaxStackSize(256 * 1024)
    vm.runtime.setInterruptHandler(() => this.exhausted || isLate())
    return vm
  }

  /** A memory cannot shrink, so one that has grown is left to the garbage collector, whole. */
  close(handles: Iterable<QuickJSHandle>): void {
    const vm = this.#vm
    this.#vm = undefined
    const grown = this.memory.buffer.byteLength > FIRST_PAGES * PAGE
    if (grown || this.exhausted || idle.length >= MOST_IDLE) return
    for (const handle of handles) handle.dispose()
    vm?.dispose()
    idle.push(this)
  }
}
