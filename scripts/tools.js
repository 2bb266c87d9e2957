import { spawnSync } from 'node:child_process'

export function hasProgram(name) {
  return spawnSync(process.platform === 'win32' ? 'where' : 'which', [name]).status === 0
}

/** Installs Debian packages where that needs no password. Tells whether it worked. */
export function aptInstall(...packages) {
  if (!hasProgram('apt-get')) return false
  console.error(`Installing ${packages.join(', ')}…`)
  const asRoot = process.getuid() === 0 ? [] : ['sudo', '-n']
  const apt = (...args) => {
    const [program, ...rest] = [
      ...asRoot,
      'env',
      'DEBIAN_FRONTEND=noninteractive',
      'apt-get',
      '-qq',
      ...args,
    ]
    return spawnSync(program, rest, { stdio: ['ignore', 'ignore', 2] }).status === 0
  }
  return apt('update') && apt('install', '-y', '--no-install-recommends', ...packages)
}

export function need(program, ...packages) {
  if (hasProgram(program) || aptInstall(...packages)) return
  console.error(`The tests need ${program}. Install it, and run them again.`)
  process.exit(1)
}
