import { execFileSync, spawn } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { cpSync, mkdirSync, readFileSync } from 'node:fs'
import { createServer } from 'node:https'
import { devNull } from 'node:os'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { listen, shared } from '#tests/servers/processes'
import { folderWith } from '#tests/support/scratch'

export const certificate = shared(() => {
  const folder = folderWith()
  const [keyFile, file] = [join(folder, 'key.pem'), join(folder, 'cert.pem')]
  const make =
    'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1'
  execFileSync('openssl', [...make.split(' '), '-keyout', keyFile, '-out', file], {
    stdio: 'ignore',
  })
  return { file, key: readFileSync(keyFile), cert: readFileSync(file) }
})

const CLEAN = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: devNull, GIT_CONFIG_NOSYSTEM: '1' }

/** Git's own HTTP backend, over TLS. `redirects` maps a repository's name to another address. */
export async function newGitServer() {
  const root = folderWith()
  const [redirects, requests] = [new Map(), []]
  const { key, cert } = certificate()
  const server = createServer({ key, cert }, async (request, response) => {
    requests.push(request.url)
    const [, name, rest] = /^\/([^/]*)(.*)/.exec(request.url)
    if (redirects.has(name))
      return response.writeHead(301, { location: redirects.get(name) + rest }).end()

    const [path, query = ''] = request.url.split('?')
    const backend = spawn('git', ['http-backend'], {
      env: {
        ...{ ...CLEAN, GIT_PROJECT_ROOT: root, GIT_HTTP_EXPORT_ALL: '1' },
        ...{ PATH_INFO: path, QUERY_STRING: query, REQUEST_METHOD: request.method },
        CONTENT_TYPE: request.headers['content-type'],
        HTTP_CONTENT_ENCODING: request.headers['content-encoding'],
        GIT_PROTOCOL: request.headers['git-protocol'],
      },
    })
    request.pipe(backend.stdin).on('error', () => {})
    const output = await buffer(backend.stdout)
    const end = output.indexOf('\r\n\r\n')
    const lines = output.toString('latin1', 0, end).split('\r\n')
    const { Status: status = '200', ...headers } = Object.fromEntries(
      lines.map((line) => line.split(': '))
    )
    response.writeHead(Number.parseInt(status), headers).end(output.subarray(end + 4))
  })
  const host = `127.0.0.1:${await listen(server.unref())}`

  function repository() {
    const name = randomUUID().slice(0, 8)
    const cwd = join(root, name)
    const who = ['-c', 'user.name=Test', '-c', 'user.email=test@example.org']
    const git = (...args) =>
      String(execFileSync('git', [...who, ...args], { cwd, env: CLEAN })).trim()
    mkdirSync(cwd)
    git('init', '-q', '--initial-branch=trunk')
    git('config', 'uploadpack.allowFilter', 'true')
    return {
      url: `https://${host}/${name}`,
      git,
      /** Lays the files over the last commit's, and gives the new one's hash. */
      commit(files) {
        cpSync(folderWith(files), cwd, { recursive: true })
        git('add', '-A')
        git('commit', '-q', '--allow-empty', '-m', randomUUID())
        return git('rev-parse', 'HEAD')
      },
    }
  }
  return { host, redirects, requests, repository }
}

export const gitServer = shared(newGitServer)
