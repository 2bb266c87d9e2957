import { execFileSync, spawn, spawnSync } from 'node:child_process'
import { chmodSync, cpSync, mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import Docker from 'dockerode'
import { TOOLS, launch, shared } from '#tests/servers/processes'
import { folderWith } from '#tests/support/scratch'

export const BASE_IMAGE = 'test-base:1'

const PROGRAMS =
  'bash sh env timeout mkdir chown mv rm cp ln grep sed dirname uname cat sleep mkfifo'
const MANAGERS = {
  npm: 'bin/npm-cli.js',
  yarn: 'bin/yarn.js',
  pnpm: 'bin/pnpm.cjs',
  bower: 'bin/bower',
}

/** A daemon of the tests' own, which leaves the machine's networking alone. */
export const dockerEngine = shared(async () => {
  const folder = folderWith({ 'daemon.json': {} })
  const socketPath = join(folder, 'docker.sock')
  // The daemon leaves this mounted, which would keep its folder from being deleted.
  process.prependListener('exit', () => spawnSync('umount', [join(folder, 'exec/netns/default')]))
  await launch(
    'dockerd',
    [
      ...['--host', `unix://${socketPath}`, '--config-file', join(folder, 'daemon.json')],
      ...['--data-root', join(folder, 'data'), '--exec-root', join(folder, 'exec')],
      ...['--pidfile', join(folder, 'pid'), '--shutdown-timeout=1', '--bridge=none'],
      ...['--iptables=false', '--ip-forward=false', '--ip-masq=false'],
    ],
    /API listen on/
  )
  const docker = new Docker({ socketPath })
  const { stdout } = spawn('tar', ['-c', '-C', baseFiles(), '.'])
  const [repo, tag] = BASE_IMAGE.split(':')
  const progress = await docker.importImage(stdout, { repo, tag })
  await progress.toArray()
  return { docker, host: `unix://${socketPath}` }
})

/** No image can be pulled, so the base is made of this machine's Node, shell and libraries. */
function baseFiles() {
  const root = folderWith({
    'etc/passwd': 'root:x:0:0::/root:/bin/sh\nnode:x:1000:1000::/work/home:/bin/sh\n',
  })
  const copy = (from, to = from) => cpSync(realpathSync(from), join(root, to), { recursive: true })
  const programs = PROGRAMS.split(' ').map((name) => [`/bin/${name}`, `/bin/${name}`])
  for (const [from, to] of [
    ...programs,
    [process.execPath, '/bin/node'],
    ['/bin/env', '/usr/bin/env'],
  ]) {
    copy(from, to)
    for (const library of String(execFileSync('ldd', [from])).match(/\/\S+/g)) copy(library)
  }
  for (const [name, script] of Object.entries(MANAGERS)) {
    copy(join(TOOLS, name), `/opt/${name}`)
    symlinkSync(`/opt/${name}/${script}`, join(root, 'bin', name))
  }
  mkdirSync(join(root, 'tmp'))
  chmodSync(join(root, 'tmp'), 0o1777)
  writeFileSync(join(root, 'etc/group'), 'root:x:0:\nnode:x:1000:\n')
  chmodSync(root, 0o755)
  return root
}
