import { execFile } from 'node:child_process'
import { cpSync, existsSync, readFileSync } from 'node:fs'
import { delimiter, join, relative } from 'node:path'
import { promisify } from 'node:util'
import { test } from '@japa/runner'
import { packagePath } from '#start/paths'
import { launch } from '#tests/servers/processes'
import { approve } from '#tests/support/checks'
import { ApiClient, getFromHost } from '#tests/support/clients'
import { guestOf } from '#tests/support/sample_site'
import { eventually, folderWith } from '#tests/support/scratch'

// As in a newcomer's shell: the system's Node, and nothing that npm or the tests have set.
const OURS =
  /^(npm_(package|lifecycle|command|exec|node|config_(local_prefix|prefix))|DATA_DIR|PORT|STUDYHALL_LAUNCHED|INIT_CWD|NODE$)/
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !OURS.test(name))),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
}
const run = async (cwd, program, ...args) =>
  (await promisify(execFile)(program, args, { cwd, env, maxBuffer: 2 ** 26 })).stdout.trim()

const SOURCES = {
  async 'a tarball'() {
    const folder = folderWith()
    return join(
      folder,
      (await run(packagePath(), 'npm', 'pack', '--silent', '--pack-destination', folder))
        .split('\n')
        .at(-1)
    )
  },
  async 'a git URL'() {
    const folder = folderWith()
    const filter = (path) =>
      !/^(node_modules|build|tmp|data|\.git)(\/|$)/.test(relative(packagePath(), path))
    cpSync(packagePath(), folder, { recursive: true, filter })
    for (const args of [
      ['init'],
      ['add', '.'],
      ['-c', 'user.name=Test', '-c', 'user.email=test@example.org', 'commit', '-m', 'All'],
    ])
      await run(folder, 'git', ...args)
    return `git+file://${folder}`
  },
}

for (const [name, source] of Object.entries(SOURCES)) {
  test(`installed from ${name}, it takes a study from draft to data`, async ({ assert }) => {
    const home = folderWith({ 'package.json': '{}' })
    await run(home, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', await source())
    const bin = join(home, 'node_modules/.bin/studyhall')
    assert.isFalse(existsSync(join(home, 'node_modules/studyhall/tests')))
    assert.notMatch(await run(home, bin, '--help'), /make:|migration:|repl/)

    await using server = await launch(
      bin,
      ['serve', '--demo', '--port', '0'],
      /running at (\S+)[^]*password/,
      { cwd: home, env }
    )
    const [, url] = server.greeting
    await run(home, bin, 'user:create', 'root@example.org', '--superuser')
    const api = new ApiClient(
      `${url}/admin/api/v1`,
      await run(home, bin, 'token:create', 'root@example.org')
    )
    const { data: labs } = await api.must('GET', 'labs')
    const { id } = await api.must('POST', 'studies', {
      lab: labs[0].id,
      example: 'fair-shares',
      access: 'guest',
    })
    await api.must('POST', `studies/${id}/transitions`, { name: 'submit' })
    await approve(api, id)
    await api.must('POST', `studies/${id}/builds`, { kind: 'deploy' })
    await eventually(async () => (await api.must('GET', `studies/${id}`)).state === 'active')
    const playUrl = url.replace('localhost', '127.0.0.1')
    const { headers } = await getFromHost(`${playUrl}/experiments/${id}`)
    assert.include((await getFromHost(headers.location)).text, 'player.js')
    const guest = await guestOf(playUrl, id)
    await guest.must('POST', 'events', {
      events: [{ seq: 1, type: 'frame', frame: 'a', data: { answer: 'kept' } }],
    })
    assert.include((await api.get(`studies/${id}/exports/frames.csv`)).text, 'kept')

    await run(home, bin, 'new', 'mine', '--from', 'retellings')
    await run(home, bin, 'simulate', 'mine', '--participants', '2')
    assert.include(readFileSync(join(home, 'simulated/chains/nodes.csv'), 'utf8'), 'baker')
  })
}
