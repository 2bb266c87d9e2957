// Runs one of the scripts in bench/ against real services: `npm run bench -- builds`.
import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT, buildIfStale } from './fingerprint.js'
import { runOnNode24 } from './node24.js'
import { installServices } from './services.js'

await runOnNode24(async () => {
  const [name, ...args] = process.argv.slice(2)
  const script = join(ROOT, 'bench', `${name}.ts`)
  if (!existsSync(script)) {
    console.error('Name one of the scripts in bench/, as in: npm run bench -- builds')
    process.exit(2)
  }
  installServices()
  await buildIfStale()
  const call = ['--import=@poppinss/ts-exec', script, ...args]
  process.exitCode = spawnSync(process.execPath, call, { cwd: ROOT, stdio: 'inherit' }).status ?? 1
})
