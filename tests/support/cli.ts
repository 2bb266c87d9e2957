import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { packagePath } from '#start/paths'
import { eventually } from '#tests/support/scratch'

const BIN = packagePath('bin/studyhall.js')

function environment(more) {
  const { PORT, DATA_DIR, ...rest } = process.env
  return { ...rest, ...more }
}

export function studyhall(args, env = {}) {
  return new Promise((resolve) => {
    const options = {
      env: environment(env),
      cwd: process.env.TEST_SCRATCH,
      maxBuffer: 2 ** 28,
      encoding: 'buffer',
    }
    execFile(process.execPath, [BIN, ...args], options, (error, bytes, stderr) =>
      resolve({ code: error?.code ?? 0, bytes, stdout: String(bytes), stderr: String(stderr) })
    )
  })
}

/** A portal in a process of its own, for tests that kill it or give it other settings. */
export async function serve(data, { port = 0, args = [], env = {} } = {}) {
  const child = spawn(
    process.execPath,
    [BIN, 'serve', '--port', String(port), '--data', data, ...args],
    { env: environment(env) }
  )
  const ended = once(child, 'exit')
  const server = {
    output: '',
    async stop(signal = 'SIGTERM') {
      child.kill(signal)
      const [code] = await ended
      return code
    },
    [Symbol.asyncDispose]: () => server.stop('SIGKILL'),
  }
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => (server.output += chunk))
  const [, url] = await eventually(() => {
    if (child.exitCode !== null) throw new Error(`The server ended: ${server.output}`)
    return /running at (\S+)/.exec(server.output)
  }, 60)
  return Object.assign(server, {
    url,
    port: new URL(url).port,
    playUrl: url.replace('localhost', '127.0.0.1'),
  })
}

/** The token of a new superuser. */
export async function superuserOf(data, env = {}) {
  await studyhall(['user:create', 'root@example.org', '--superuser', '--data', data], env)
  const { stdout } = await studyhall(['token:create', 'root@example.org', '--data', data], env)
  return stdout.trim()
}
