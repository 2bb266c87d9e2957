import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { packagePath } from '#start/paths'
import { eventually } from '#tests/support/scratch'

export const TOOLS = packagePath('tmp/service-tools/node_modules')

const running = new Set()
process.prependListener('exit', () => running.forEach((server) => server.stop()))
for (const signal of ['SIGINT', 'SIGTERM'])
  process.once(signal, () => stopServers().finally(() => process.exit(1)))

/** Starts a program, and waits until it prints its greeting. */
export async function launch(program, args, greeting, options = {}) {
  const child = spawn(program, args, options)
  const ended = once(child, 'exit').finally(() => running.delete(server))
  const server = {
    child,
    output: '',
    async stop(signal = options.killSignal ?? 'SIGTERM') {
      child.kill(signal)
      const [code] = await ended
      return code
    },
    [Symbol.asyncDispose]: () => server.stop('SIGKILL'),
  }
  running.add(server)
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => (server.output += chunk))
  server.greeting = await eventually(() => {
    if (child.exitCode !== null) throw new Error(`${program} ended: ${server.output}`)
    return greeting.exec(server.output)
  }, 60)
  return server
}

export async function stopServers() {
  for (const server of [...running].reverse()) await server.stop()
}

/** A server that starts when a test first needs it, and lasts for the run. */
export function shared(start) {
  let started
  return () => (started ??= start())
}

/** Listens on loopback, and gives the port. */
export async function listen(server, port = 0) {
  await once(server.listen(port, '127.0.0.1'), 'listening')
  return server.address().port
}

export async function freePort() {
  await using server = createServer()
  return await listen(server)
}
