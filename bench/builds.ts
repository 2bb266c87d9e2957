// Times a deploy that builds the bundled player in Docker, and then deploys of other studies on it.
import '#tests/support/environment'
import { stopServers } from '#tests/servers/processes'
import { startSite } from '#tests/servers/site'
import { judge } from './support/verdict.js'

const CACHED_RUNS = 9

async function secondsToDeploy(site) {
  const study = await site.study()
  await site.idle()
  const build = await study.deploy()
  const [, files] = /Publishing (\d+) files/.exec(build.log)
  return { files, seconds: (Date.parse(build.finished_at) - Date.parse(build.created_at)) / 1000 }
}

try {
  await using site = await startSite({ env: { PLAY_BUILD_IN_DOCKER: 'true' } })
  const cold = await secondsToDeploy(site)
  const cached = []
  while (cached.length < CACHED_RUNS) cached.push((await secondsToDeploy(site)).seconds)
  const median = cached.sort((a, b) => a - b)[(CACHED_RUNS - 1) / 2]
  console.log(`Cold build and deploy of ${cold.files} files: ${cold.seconds} s`)
  console.log(
    `Deploy on the cached player: median ${median} s, slowest ${cached.at(-1)} s, of ${CACHED_RUNS}`
  )
  judge(
    `Cold / median: ${(cold.seconds / median).toFixed(1)}`,
    median < 1 && cold.seconds >= 20 * median
  )
} finally {
  await stopServers()
}
