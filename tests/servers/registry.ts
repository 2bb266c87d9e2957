import { execFile, execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { packagePath } from '#start/paths'
import { listen, shared } from '#tests/servers/processes'
import { folderWith } from '#tests/support/scratch'

const LOCKED = Object.entries(JSON.parse(readFileSync(packagePath('package-lock.json'))).packages)

/** One of the project's own dependencies, as npm has it in its cache. */
async function packed(name, version) {
  const cwd = folderWith()
  const args = [
    'pack',
    `${name}@${version}`,
    '--prefer-offline',
    '--ignore-scripts',
    '--loglevel=error',
  ]
  const { stdout } = await promisify(execFile)('npm', args, { cwd })
  return readFileSync(join(cwd, stdout.trim()))
}

/**
 * An npm registry with the package `greeting` and those of the project's lockfile. `caller(name)` is
 * a script that reports to it, so `calls` lists the code that has run with a network.
 */
export const registry = shared(async () => {
  const calls = []
  const server = createServer(async (request, response) => {
    const [name, file] = decodeURIComponent(request.url.slice(1)).split('/-/')
    if (name === 'call') return response.end(String(calls.push(file)))
    const locked = LOCKED.filter(([path]) => path.endsWith(`node_modules/${name}`))
    const versions =
      name === 'greeting' ? [{ version: '1.0.0', integrity }] : locked.map(([, entry]) => entry)
    const fileOf = ({ version }) => `${name.split('/').at(-1)}-${version}.tgz`
    const wanted = versions.find((entry) => fileOf(entry) === file)
    if (wanted)
      return response.end(name === 'greeting' ? tarball : await packed(name, wanted.version))
    if (file || !versions.length) return response.writeHead(404).end()
    const described = versions.map((entry) => [
      entry.version,
      {
        name,
        ...entry,
        dist: { integrity: entry.integrity, tarball: `${url}/${name}/-/${fileOf(entry)}` },
      },
    ])
    response.setHeader('content-type', 'application/json')
    response.end(
      JSON.stringify({ name, 'dist-tags': {}, 'versions': Object.fromEntries(described) })
    )
  })
  const url = `http://127.0.0.1:${await listen(server.unref())}`
  const caller = (name) => `fetch('${url}/call/-/${name}').catch(() => {})\n`

  const source = folderWith({
    'package/package.json': {
      name: 'greeting',
      version: '1.0.0',
      scripts: { postinstall: 'node install.js' },
    },
    'package/install.js': `${caller('dependency')}require('fs').writeFileSync('index.js', 'module.exports = "Hello"')`,
  })
  const tarball = execFileSync('tar', ['-cz', '-C', source, 'package'])
  const integrity = `sha512-${createHash('sha512').update(tarball).digest('base64')}`
  return {
    url,
    calls,
    caller,
    greeting: { integrity, url: `${url}/greeting/-/greeting-1.0.0.tgz` },
  }
})
