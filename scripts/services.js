import { spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT } from './fingerprint.js'
import { aptInstall, need } from './tools.js'

/** These are large, and only tests use them, so they are kept apart from the project's dependencies. */
const TOOLS = JSON.stringify({
  private: true,
  dependencies: {
    'bower': '1.8.14',
    'firebase-tools': '15.38.1',
    'npm': '11.21.3',
    'pnpm': '10.34.10',
    's3rver': '3.7.1',
    'yarn': '1.22.22',
  },
})

/** Installs the servers that `tests/servers/` starts. */
export function installServices() {
  if (process.platform !== 'linux' || process.getuid() !== 0) {
    console.error('This starts a Docker daemon of its own, so it has to run as root on Linux.')
    process.exit(1)
  }
  process.env.PATH += ':/usr/sbin:/sbin'
  need('dockerd', 'docker.io')
  need('redis-server', 'redis-server')
  need('git', 'git')
  need('openssl', 'openssl')
  const hasPostgres = () =>
    spawnSync('sh', ['-c', 'ls /usr/lib/postgresql/*/bin/initdb']).status === 0
  if (!hasPostgres() && !aptInstall('postgresql')) {
    console.error("The tests need Debian's postgresql package. Install it, and run them again.")
    process.exit(1)
  }

  const folder = join(ROOT, 'tmp/service-tools')
  const stamp = join(folder, 'installed')
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === TOOLS) return
  console.error('Installing the storage emulators and package managers…')
  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder, { recursive: true })
  writeFileSync(join(folder, 'package.json'), TOOLS)
  const flags = [
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
    '--loglevel=error',
    '--prefer-offline',
  ]
  const { status } = spawnSync('npm', ['install', '--prefix', folder, ...flags], {
    stdio: ['ignore', 2, 2],
  })
  if (status !== 0) process.exit(1)
  writeFileSync(stamp, TOOLS)
}
