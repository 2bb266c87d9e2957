import { execFile } from 'node:child_process'
import { packagePath } from '#start/paths'
import { databaseFor } from '#tests/servers/postgres'
import { launch } from '#tests/servers/processes'

const BIN = packagePath('bin/studyhall.js')

/** When the tests run on PostgreSQL, each data folder has a database of its own there. */
async function environment(args, more) {
  const { PORT, DATA_DIR, DATABASE_URL, ...rest } = process.env
  const data = DATABASE_URL && args.includes('--data') && args[args.indexOf('--data') + 1]
  return {
    ...rest,
    ...(data && !('DATABASE_URL' in more) && { DATABASE_URL: await databaseFor(data) }),
    ...more,
  }
}

export async function studyhall(args, env = {}) {
  const options = {
    env: await environment(args, env),
    cwd: process.env.TEST_SCRATCH,
    maxBuffer: 2 ** 28,
    encoding: 'buffer',
  }
  return new Promise((resolve) => {
    execFile(process.execPath, [BIN, ...args], options, (error, bytes, stderr) =>
      resolve({ code: error?.code ?? 0, bytes, stdout: String(bytes), stderr: String(stderr) })
    )
  })
}

/** A portal in a process of its own, for tests that kill it or give it other settings. */
export async function serve(data, { port = 0, args = [], env = {} } = {}) {
  const call = ['serve', '--port', String(port), '--data', data, ...args]
  const server = await launch(process.execPath, [BIN, ...call], /running at (\S+)/, {
    env: await environment(call, env),
  })
  const [, url] = server.greeting
  return Object.assign(server, {
    url,
    port: new URL(url).port,
    playUrl: url.replace('localhost', '127.0.0.1'),
  })
}

export async function worker(data, env) {
  const call = ['worker', '--data', data]
  return launch(process.execPath, [BIN, ...call], /is running/, {
    env: await environment(call, env),
  })
}

/** The token of a new superuser. */
export async function superuserOf(data, env = {}) {
  await studyhall(['user:create', 'root@example.org', '--superuser', '--data', data], env)
  const { stdout } = await studyhall(['token:create', 'root@example.org', '--data', data], env)
  return stdout.trim()
}
