export type JsonObject = Record<string, unknown>

/** The way from a document's root to one of its values. */
export type Path = (string | number)[]

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** An object that is safe to fill under keys that users choose, `__proto__` among them. */
export function dictionary<T>(): Record<string, T> {
  return Object.create(null) as Record<string, T>
}

export function formatPath(path: Path): string {
  return path
    .map((step, index) => (typeof step === 'number' ? `[${step}]` : index ? `.${step}` : step))
    .join('')
}
