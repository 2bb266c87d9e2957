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

/** Whether lists and objects are nested more than `depth` deep, which recursive code cannot bear. */
export function nestsDeeper(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false
  return depth === 0 || Object.values(value).some((item) => nestsDeeper(item, depth - 1))
}
