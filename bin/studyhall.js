#!/usr/bin/env node
// Plain JavaScript that runs on Node 20: it moves to Node 24, builds if needed, and starts the CLI.
import { buildIfStale } from '../scripts/fingerprint.js'
import { runOnNode24 } from '../scripts/node24.js'

// Where memory is plentiful, V8 would let a long export pile up hundreds of megabytes of garbage.
const SMALL_HEAP = ['--max-semi-space-size=8', '--heap-growing-percent=30']

await runOnNode24(
  async () => {
    await buildIfStale()
    process.setSourceMapsEnabled(true)
    const { main } = await import('../build/commands/main.js')
    process.exitCode = await main(process.argv.slice(2))
  },
  process.argv[2] === 'serve' ? SMALL_HEAP : []
)
