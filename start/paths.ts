import { join } from 'node:path'

/** This file runs from `start/` in tests, and from `build/start/` otherwise. */
const PACKAGE_ROOT = join(import.meta.dirname, import.meta.url.endsWith('.ts') ? '..' : '../..')

export function packagePath(...parts: string[]): string {
  return join(PACKAGE_ROOT, ...parts)
}
