import { setTimeout } from 'node:timers/promises'
import { serve } from '#tests/support/cli'
import { percentile } from './load.js'
import { megabytesOf } from './memory.js'
import { judge } from './verdict.js'

const ROUNDS = 3

/** How long a server on this data folder takes to its first page, and what memory it then rests at. */
export async function judgeStart(data) {
  const starts = []
  for (let round = 0; ; round++) {
    const start = performance.now()
    await using server = await serve(data)
    await fetch(`${server.url}/studies/`)
    starts.push((performance.now() - start) / 1000)
    if (round < ROUNDS - 1) continue
    await setTimeout(5000)
    const megabytes = megabytesOf(server, 'VmRSS')
    const seconds = percentile(starts, 0.5)
    return judge(
      `Start to first page ${seconds.toFixed(1)} s; ${megabytes} MB at rest`,
      seconds <= 3 && megabytes <= 250
    )
  }
}
