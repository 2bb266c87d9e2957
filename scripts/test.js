// Sets up what the tests need, and runs them. Arguments go to Japa: `npm test -- unit --files=run`.
import { spawnSync } from 'node:child_process'
import { ROOT, buildIfStale } from './fingerprint.js'
import { runOnNode24 } from './node24.js'
import { aptInstall, hasProgram, need } from './tools.js'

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
  process.exitCode = node(
    '--import=@poppinss/ts-exec',
    '--enable-source-maps',
    'tests/run.ts',
    ...process.argv.slice(2)
  )
})
