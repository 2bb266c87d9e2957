import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { checkStudy } from '#app/study_files/check'
import { DEFAULT_LIMITS } from '#protocol/limits'

if (!process.env.STUDYHALL_CORPUS)
  throw new Error('Set STUDYHALL_CORPUS to a folder of published protocols. See docs/testing.md.')

export const CORPUS = join(process.env.STUDYHALL_CORPUS, 'lookit')

const entries = readFileSync(join(CORPUS, 'index.jsonl'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line))
  .filter(({ file }) => file)

/** The entries of the index that have a file in the folder, each with what `check` makes of it. */
export const protocols = []
for (const entry of entries)
  protocols.push({ ...entry, ...(await checkStudy(join(CORPUS, entry.file), DEFAULT_LIMITS)) })
