import { readFileSync } from 'node:fs'
import { join } from 'node:path'

if (!process.env.STUDYHALL_CORPUS)
  throw new Error('Set STUDYHALL_CORPUS to a folder of published protocols. See docs/testing.md.')

export const CORPUS = join(process.env.STUDYHALL_CORPUS, 'lookit')

/** The entries of the index that have a file in the folder. */
export const protocols = readFileSync(join(CORPUS, 'index.jsonl'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line))
  .filter(({ file }) => file)
