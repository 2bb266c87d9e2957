import { readFile, readdir } from 'node:fs/promises'
import { parse } from 'jsonc-parser'
import { didYouMean } from '#protocol/suggest'
import { packagePath } from '#start/paths'

export interface Example {
  id: string
  name: string
  summary: string
}

/** The studies in the package's `examples/`. */
export async function examples(): Promise<Example[]> {
  const found: Example[] = []
  for (const id of (await readdir(packagePath('examples'))).sort()) {
    const text = await readFile(packagePath('examples', id, 'study.json'), 'utf8').catch(() => null)
    const details = text && parse(text)
    if (details) found.push({ id, name: details.name, summary: details.preview_summary ?? '' })
  }
  return found
}

export async function exampleFolder(wanted: unknown): Promise<string> {
  const ids = (await examples()).map(({ id }) => id)
  const id = String(wanted).toLowerCase()
  if (ids.includes(id)) return packagePath('examples', id)
  const message = `There is no example "${String(wanted)}".${didYouMean(id, ids)} There are: ${ids.join(', ')}.`
  throw new Error(message)
}
