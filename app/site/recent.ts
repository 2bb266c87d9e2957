/** Remembers the latest answers about things that never change. */
export class Recent<T> {
  #values = new Map<string, Promise<T>>()

  constructor(private size: number) {}

  get(key: string, find: () => Promise<T>): Promise<T> {
    const value = this.#values.get(key) ?? find()
    this.#values.delete(key)
    this.#values.set(key, value)
    if (this.#values.size > this.size) this.#values.delete(this.#values.keys().next().value!)
    value.catch(() => this.#values.delete(key))
    return value
  }
}
