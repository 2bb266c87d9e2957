// Installs the dependencies unless they already match the lockfile. It imports none of them.
import { spawnSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT } from './fingerprint.js'

const read = (file) => JSON.parse(readFileSync(join(ROOT, file), 'utf8')).packages

function installed() {
  if (!existsSync(join(ROOT, 'node_modules/.package-lock.json'))) return false
  const have = read('node_modules/.package-lock.json')
  return Object.entries(read('package-lock.json')).every(
    ([path, wanted]) => !path || wanted.optional || have[path]?.version === wanted.version
  )
}

if (!installed()) {
  console.error('Installing dependencies…')
  const options = { cwd: ROOT, stdio: ['ignore', 2, 2], shell: true }
  const command = 'npm ci --include=dev --no-audit --no-fund --loglevel=error'
  process.exit(spawnSync(command, options).status ?? 1)
}
