// Writes docs/frames.md from the frames' definitions. A test fails when the two differ.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT, buildIfStale } from './fingerprint.js'
import { runOnNode24 } from './node24.js'

await runOnNode24(async () => {
  await buildIfStale()
  const { frameReference } = await import('../build/protocol/frames/reference.js')
  writeFileSync(join(ROOT, 'docs/frames.md'), frameReference())
})
