import { freePort, launch } from '#tests/servers/processes'
import { folderWith } from '#tests/support/scratch'

/** It saves nothing, so a restart also loses all that it held. */
export async function newRedis() {
  const port = await freePort()
  const args = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--dir', folderWith()]
  let server
  const redis = {
    url: `redis://127.0.0.1:${port}`,
    up: async () => void (server = await launch('redis-server', args, /Ready to accept/)),
    down: () => server.stop('SIGKILL'),
  }
  await redis.up()
  return redis
}
