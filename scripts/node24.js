import { spawn } from 'node:child_process'
import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { constants } from 'node:os'
import { dirname, join } from 'node:path'

/** Calls `program` if this is Node 24 or later; otherwise runs this script again on the packaged one. */
export async function runOnNode24(program, flags = []) {
  if (Number.parseInt(process.versions.node) >= 24) {
    // V8 reads these only as it starts. This keeps the process's id; Windows cannot, and does without.
    if (flags.some((flag) => !process.execArgv.includes(flag)) && process.platform !== 'win32')
      process.execve(
        process.execPath,
        [process.execPath, ...process.execArgv, ...flags, ...process.argv.slice(1)],
        process.env
      )
    // The channel closes when the launcher is killed, which must not leave a server behind.
    if (process.env.STUDYHALL_LAUNCHED && process.channel) {
      delete process.env.STUDYHALL_LAUNCHED
      process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'))
      process.channel.unref()
    }
    return program()
  }

  const child = spawn(packagedNode(), [...flags, ...process.argv.slice(1)], {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
    env: { ...process.env, STUDYHALL_LAUNCHED: '1' },
  })
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill(signal))
  child.on('exit', (code, signal) => process.exit(code ?? 128 + constants.signals[signal]))
}

function packagedNode() {
  try {
    const folder = dirname(createRequire(import.meta.url).resolve('node/package.json'))
    const binary = join(folder, 'bin', process.platform === 'win32' ? 'node.exe' : 'node')
    if (existsSync(binary)) return binary
  } catch {
    // Reported below, like a package whose install script did not run.
  }
  console.error('Studyhall needs Node 24, which "npm install" brings. Run that first.')
  process.exit(1)
}
