#!/usr/bin/env node
// Plain JavaScript that runs on Node 20: it moves to Node 24, builds if needed, and starts the CLI.
import { buildIfStale } from '../scripts/fingerprint.js'
import { runOnNode24 } from '../scripts/node24.js'

await runOnNode24(async () => {
  await buildIfStale()
  process.setSourceMapsEnabled(true)
  const { main } = await import('../build/commands/main.js')
  process.exitCode = await main(process.argv.slice(2))
})
