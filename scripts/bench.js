// Runs the scripts in bench/ against real services: all of them, or one, as in `npm run bench -- builds`.
import { spawnSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT, buildIfStale } from './fingerprint.js'
import { runOnNode24 } from './node24.js'
import { installServices } from './services.js'

await runOnNode24(async () => {
  const names = readdirSync(join(ROOT, 'bench')).flatMap((file) => /.+(?=\.ts$)/.exec(file) ?? [])
  const asked = process.argv.slice(2)
  if (asked.length && !names.includes(asked[0])) {
    console.error(`There is no benchmark "${asked[0]}". There are ${names.join(', ')}.`)
    process.exit(2)
  }
  installServices()
  await buildIfStale()
  const runs = asked.length ? [asked] : [...names.map((name) => [name]), ['saves', 'postgres']]
  for (const [name, ...args] of runs) {
    console.log(`== ${[name, ...args].join(' ')}`)
    const call = ['--import=@poppinss/ts-exec', join(ROOT, 'bench', `${name}.ts`), ...args]
    if (spawnSync(process.execPath, call, { cwd: ROOT, stdio: 'inherit' }).status !== 0)
      process.exitCode = 1
  }
})
