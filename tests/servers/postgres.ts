import { execFileSync } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { chownSync, globSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import pg from 'pg'
import { freePort, launch, shared } from '#tests/servers/processes'

/** `down` is a crash, after which it has to recover from its log. */
export async function newCluster() {
  const bin = dirname(globSync('/usr/lib/postgresql/*/bin/initdb').at(-1))
  // PostgreSQL refuses to run as root.
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'postgres'])))
  const cwd = mkdtempSync(join(tmpdir(), 'studyhall-postgres-'))
  process.on('exit', () => rmSync(cwd, { recursive: true, force: true, maxRetries: 5 }))
  chownSync(cwd, uid, gid)
  const password = randomUUID()
  writeFileSync(join(cwd, 'password'), password)
  const options = { uid, gid, cwd, killSignal: 'SIGINT' }
  const access = ['--auth=scram-sha-256', '--pwfile=password']
  execFileSync(
    `${bin}/initdb`,
    ['data', '--no-sync', '--encoding=UTF8', '--locale=C.UTF-8', ...access],
    options
  )

  const port = await freePort()
  const args = ['-D', 'data', '-h', '127.0.0.1', '-p', String(port), '-k', cwd]
  let server
  const cluster = {
    url: `postgres://postgres:${password}@127.0.0.1:${port}`,
    up: async () =>
      void (server = await launch(`${bin}/postgres`, args, /ready to accept connections/, options)),
    down: () => server.stop('SIGQUIT'),
  }
  await cluster.up()
  return cluster
}

const postgres = shared(async () => (await newCluster()).url)

export async function query(url, sql, values?) {
  const client = new pg.Client(url)
  await client.connect()
  const { rows } = await client.query(sql, values).finally(() => client.end())
  return rows
}

export async function newDatabase() {
  const server = await postgres()
  const name = `site_${randomUUID().slice(0, 8)}`
  await query(`${server}/postgres`, `create database ${name}`)
  return `${server}/${name}`
}

const databases = new Map()

export function databaseFor(dataFolder) {
  if (!databases.has(dataFolder)) databases.set(dataFolder, newDatabase())
  return databases.get(dataFolder)
}
