// Sets up what the tests need, and runs them. Arguments go to Japa: `npm test -- unit --files=run`.
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { availableParallelism, tmpdir } from 'node:os'
import { join } from 'node:path'
import { ROOT, buildIfStale } from './fingerprint.js'
import { runOnNode24 } from './node24.js'
import { aptInstall, hasProgram, need } from './tools.js'

const SHARES = 2

const node = (...args) =>
  spawnSync(process.execPath, args, { cwd: ROOT, stdio: 'inherit' }).status ?? 1

await runOnNode24(async () => {
  await buildIfStale()
  const { findChromium } = await import('../build/simulation/chromium.js')
  if (!findChromium()) aptInstall('chromium', 'fonts-dejavu-core')
  if (!findChromium()) node('node_modules/playwright-core/cli.js', 'install', 'chromium')
  need('ffprobe', 'ffmpeg')
  if (process.argv.includes('thorough') && !process.env.FIREFOX_PATH && !hasProgram('firefox'))
    need('firefox-esr', 'firefox-esr')
  process.exitCode = await runSuites(process.argv.slice(2))
})

/** Whole suites are shared between two processes, each with a portal of its own. */
async function runSuites(args) {
  const call = ['--import=@poppinss/ts-exec', '--enable-source-maps', 'tests/run.ts', ...args]
  if (args.some((arg) => arg.startsWith('-')) || availableParallelism() < SHARES)
    return node(...call)

  const claims = mkdtempSync(join(tmpdir(), 'studyhall-claims-'))
  process.on('exit', () => rmSync(claims, { recursive: true }))
  const runs = Array.from({ length: SHARES }, async (_, share) => {
    const env = { ...process.env, TEST_CLAIMS: claims }
    const child = spawn(process.execPath, call, {
      cwd: ROOT,
      env,
      stdio: ['ignore', 'pipe', 'pipe'],
    })
    let output = ''
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => {
        output += text
        if (!share) process.stdout.write(text)
      })
    }
    const [status] = await once(child, 'close')
    return { status, output }
  })

  let [passed, failed] = [0, 0]
  for (const [share, { status, output }] of (await Promise.all(runs)).entries()) {
    if (share) process.stdout.write(output)
    const [, good = 0, bad = 0] = [...output.matchAll(/^(\d+) passed, (\d+) failed/gm)].at(-1) ?? []
    passed += Number(good)
    // A process that dies, or cannot load a file, counts as a failure.
    failed += Number(bad) || Number(status !== 0)
  }
  console.log(`In all:\n${passed} passed, ${failed} failed`)
  return failed ? 1 : 0
}
