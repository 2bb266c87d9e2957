import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { checkStudy } from '#app/study_files/check'
import type Study from '#models/study'
import type User from '#models/user'
import { limitsFrom } from '#protocol/limits'
import { hasErrors } from '#protocol/problems'
import { MODEL_SETTINGS } from '#simulation/language_model'
import type { Report } from '#simulation/tally'
import { startPortal } from '#start/boot'
import { type Command, problemLines, seedFlag, wholeFlag } from './command.js'

const MOST_PARTICIPANTS = 1_000_000

/** A throwaway portal must never reach a real site's services, whatever the shell has set. */
const SITE_SETTINGS = /^(APP_|PLAY_|DATABASE_|REDIS_|SMTP_|STORE_|TRUST_PROXY)/

/** Its database is one process's alone and is deleted afterwards, so it need not outlast a crash. */
const THROWAWAY_PRAGMAS = [
  'synchronous = off',
  'journal_mode = memory',
  'secure_delete = off',
  'locking_mode = exclusive',
  'cache_size = -200000',
]

export default {
  args: ['PATH'],
  options: {
    participants: { type: 'string' },
    seed: { type: 'string' },
    out: { type: 'string' },
    browser: { type: 'boolean' },
    cache: { type: 'string' },
  },
  async run([path], flags) {
    const participants = wholeFlag(flags, 'participants', 0, 1, MOST_PARTICIPANTS) || undefined
    const seed = flags.seed === undefined ? undefined : seedFlag(flags)
    const out = String(flags.out ?? 'simulated')
    const { protocol, simulation, problems } = await checkStudy(path, limitsFrom(process.env))
    const faults = simulation?.faults ?? []
    const others = problems.filter(
      (problem) => !faults.some(({ message }) => message === problem.message)
    )
    process.stderr.write(problemLines([...faults, ...others]))
    if (!protocol || hasErrors([...faults, ...problems])) return 1
    await mkdir(out, { recursive: true })

    await using cleanUp = new AsyncDisposableStack()
    await throwawayPortal(cleanUp)
    const { study, user } = await install(path)
    const { simulate } = await import('#app/simulations/run')
    const report = await simulate(study, user, {
      ...{
        participants,
        seed,
        browser: Boolean(flags.browser),
        mostParticipants: MOST_PARTICIPANTS,
      },
      throwaway: true,
      progress: progressBar(),
      modelAccess: {
        cache: resolve(String(flags.cache ?? '.studyhall-cache')),
        settings: Object.fromEntries(MODEL_SETTINGS.map((name) => [name, process.env[name]])),
      },
    })

    const { writeExports } = await import('#app/simulations/write_exports')
    const { reportHtml } = await import('#app/simulations/report_page')
    await writeExports(study, out)
    await writeFile(join(out, 'report.html'), await reportHtml(study.name, report))
    process.stderr.write(findings(report))
    console.log(
      `${report.finished} of ${report.participants} participants finished. The exports are in ${out}`
    )
    console.log(`The report is ${join(out, 'report.html')}`)
    return report.failures.length ? 1 : 0
  },
} satisfies Command

export async function throwawayPortal(cleanUp: AsyncDisposableStack): Promise<void> {
  for (const name of Object.keys(process.env))
    if (SITE_SETTINGS.test(name)) delete process.env[name]
  const folder = (process.env.DATA_DIR = await mkdtemp(join(tmpdir(), 'studyhall-')))
  cleanUp.defer(() => rm(folder, { recursive: true, force: true }))
  cleanUp.adopt(await startPortal(0), (portal) => portal.close())
  const { default: db } = await import('@adonisjs/lucid/services/db')
  for (const pragma of THROWAWAY_PRAGMAS) await db.rawQuery(`pragma ${pragma}`)
}

async function install(path: string): Promise<{ study: Study; user: User }> {
  const { createAccount } = await import('#app/accounts/accounts')
  const { requestBuild } = await import('#app/builds/request_build')
  const { createLab } = await import('#app/labs/labs')
  const { newSecret } = await import('#app/site/secrets')
  const { createStudy } = await import('#app/studies/save')
  const user = await createAccount({
    email: 'simulation@example.org',
    name: 'Simulation',
    password: newSecret(),
    isResearcher: true,
  })
  const lab = await createLab({ name: 'Simulation' }, user)
  const study = await createStudy({ fields: { lab: lab.uuid }, upload: { path, name: path } }, user)

  const build = await requestBuild(study, 'preview', user)
  for (; !build.finishedAt; await build.refresh()) await setTimeout(25)
  if (build.exception) throw new Error(build.exception)
  return { study: await study.fresh(), user }
}

function findings({ failures, neverReached, neverCalled, models }: Report): string {
  const some = (names: string[]): string =>
    names.slice(0, 10).join(', ') + (names.length > 10 ? ` and ${names.length - 10} more` : '')
  const lines = [
    ...failures
      .slice(0, 10)
      .map(
        ({ first, count, message }) =>
          `error: Participant ${first}${count > 1 ? ` and ${count - 1} more` : ''}: ${message}`
      ),
    neverReached.length && `warning: Nobody reached ${some(neverReached)}.`,
    neverCalled.length && `warning: Nothing called ${some(neverCalled)} in simulate.ts.`,
    models.length && `Some answers are a language model's: ${some(models)}.`,
  ]
  return lines
    .filter(Boolean)
    .map((line) => `${line}\n`)
    .join('')
}

/** Redrawn in a terminal. A log gets a line for each tenth of a long run. */
function progressBar(): (done: number, total: number) => Promise<void> {
  const began = Date.now()
  let tenths = 0
  return async (done, total) => {
    const bar = `${'█'.repeat(Math.round((30 * done) / total)).padEnd(30, '·')} ${done}/${total}`
    const reached = Math.floor((10 * done) / total)
    if (process.stderr.isTTY) process.stderr.write(`\r${bar}${done === total ? '\n' : ''}`)
    else if (reached > tenths && Date.now() - began > 2000) process.stderr.write(`${bar}\n`)
    tenths = reached
  }
}
