import { useEffect, useReducer } from 'preact/hooks'

/** Tells whoever listens that something has changed. */
export class Signal {
  #listeners = new Set<() => void>()

  fire = (): void => {
    for (const listener of [...this.#listeners]) listener()
  }

  /** Returns the function that stops listening. */
  listen(listener: () => void): () => void {
    this.#listeners.add(listener)
    return () => void this.#listeners.delete(listener)
  }

  async until(holds: () => unknown): Promise<void> {
    while (!holds()) {
      await new Promise<void>((resolve) => {
        const stop = this.listen(() => (stop(), resolve()))
      })
    }
  }
}

/** Draws the component again at each change. */
export function useSignal(signal: Signal): void {
  const [, redraw] = useReducer((count: number) => count + 1, 0)
  useEffect(() => {
    // It may have fired between the drawing and this effect.
    redraw(undefined)
    return signal.listen(() => redraw(undefined))
  }, [signal])
}
