import { globSync, readFileSync } from 'node:fs'
import { packagePath } from '#start/paths'

function phrasesIn(pattern) {
  const sources = globSync(pattern, { cwd: packagePath() })
    .sort()
    .map((path) => readFileSync(packagePath(path), 'utf8'))
  const found = sources.flatMap((source) => [
    ...source.matchAll(/\b(?:t|phrase)\(\s*(?:'([^']+)'|"([^"]+)")/g),
  ])
  return [...new Set(found.map(([, single, double]) => single ?? double))]
}

/** The English text that the code asks for, under the folder that holds its translations. */
export const PHRASES = {
  'player/languages': phrasesIn('{player,protocol}/**/*.{ts,tsx}'),
  'resources/languages': phrasesIn('{app,start,resources/views}/**/*.{ts,edge}'),
}
