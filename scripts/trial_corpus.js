// Takes every published trial list that checks through the real player. It is too slow for the corpus suite.
import { spawnSync } from 'node:child_process'
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, join } from 'node:path'
import { ROOT } from './fingerprint.js'

const root = join(process.env.STUDYHALL_CORPUS ?? '', 'trials')
if (!existsSync(root)) throw new Error('Set STUDYHALL_CORPUS. See docs/testing.md.')
const foldersIn = (path) =>
  readdirSync(path, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? join(path, entry.name) : []
  )
const folders = foldersIn(root).flatMap(foldersIn)
const studyhall = (...args) =>
  spawnSync(process.execPath, [join(ROOT, 'bin/studyhall.js'), ...args], { encoding: 'utf8' })

const out = mkdtempSync(join(tmpdir(), 'studyhall-'))
const totals = { passed: 0, failed: 0, refused: 0 }
for (const folder of folders) {
  const run =
    !studyhall('check', folder).status && studyhall('simulate', folder, '--browser', '--out', out)
  const outcome = !run ? 'refused' : run.status ? 'failed' : 'passed'
  totals[outcome]++
  console.log(`${outcome}: ${basename(folder)}`, ...(run?.stderr?.match(/^error.*/gm) ?? []))
}
rmSync(out, { recursive: true })
console.log(`${totals.passed} passed, ${totals.failed} failed, ${totals.refused} refused by check`)
process.exitCode = totals.failed ? 1 : 0
