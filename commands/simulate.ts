import { createWriteStream } from 'node:fs'
import { mkdir, mkdtemp, readFile, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { checkStudy } from '#app/study_files/check'
import type { Program } from '#protocol/generator'
import { limitsFrom } from '#protocol/limits'
import { hasErrors } from '#protocol/problems'
import { type Crowd, type Researcher, buildAndWait, sendCrowd } from '#simulation/crowd'
import { call, send } from '#simulation/http'
import { takePart } from '#simulation/participant'
import { type Portal, startPortal } from '#start/boot'
import { packagePath } from '#start/paths'
import { type Command, problemLines, seedFlag, wholeFlag } from './command.js'

const FILES = ['responses.json', 'overview.csv', 'frames.csv']

/** A throwaway portal must never reach a real site's services, whatever the shell has set. */
const SITE_SETTINGS = /^(APP_|PLAY_|DATABASE_|REDIS_|SMTP_|STORE_|TRUST_PROXY)/

export default {
  args: ['PATH'],
  options: {
    participants: { type: 'string' },
    seed: { type: 'string' },
    out: { type: 'string' },
    browser: { type: 'boolean' },
  },
  async run([path], flags) {
    const participants = wholeFlag(flags, 'participants', flags.browser ? 1 : 10, 1, 1_000_000)
    const seed = seedFlag(flags)
    const out = String(flags.out ?? 'simulated')
    const { protocol, code, problems } = await checkStudy(path, limitsFrom(process.env))
    process.stderr.write(problemLines(problems))
    if (!protocol || hasErrors(problems)) return 1
    await mkdir(out, { recursive: true })

    await using cleanUp = new AsyncDisposableStack()
    const portal = await throwawayPortal(cleanUp)
    const { researcher, study } = await install(portal, path)
    const way = flags.browser
      ? await inBrowser(cleanUp, code)
      : await overHttp(portal, protocol, code)
    const failures = await sendCrowd(researcher, study, {
      participants,
      seed,
      ...way,
      progress: progressBar(participants),
    })

    await download(researcher, study, out)
    for (const failure of failures.slice(0, 10)) console.error(`error: ${failure}`)
    console.log(
      `${participants - failures.length} of ${participants} participants finished. The exports are in ${out}`
    )
    return failures.length ? 1 : 0
  },
} satisfies Command

async function throwawayPortal(cleanUp: AsyncDisposableStack): Promise<Portal> {
  for (const name of Object.keys(process.env))
    if (SITE_SETTINGS.test(name)) delete process.env[name]
  const folder = (process.env.DATA_DIR = await mkdtemp(join(tmpdir(), 'studyhall-')))
  cleanUp.defer(() => rm(folder, { recursive: true, force: true }))
  return cleanUp.adopt(await startPortal(0), (portal) => portal.close())
}

async function install(
  portal: Portal,
  path: string
): Promise<{ researcher: Researcher; study: string }> {
  const { createAccount, createApiToken } = await import('#app/accounts/accounts')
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
  const { uuid } = await createStudy(
    { fields: { lab: lab.uuid }, upload: { path, name: path } },
    user
  )

  const researcher = { api: `${portal.url}/admin/api/v1`, token: await createApiToken(user) }
  await buildAndWait(researcher, uuid, 'preview')
  return { researcher, study: uuid }
}

async function download({ api, token }: Researcher, study: string, out: string): Promise<void> {
  const address = (name: string): string => `${api}/studies/${study}/exports/${name}?mode=simulated`
  const { data: tables } = await call<{ data: string[] }>('GET', address('tables'), token)
  await mkdir(join(out, 'tables'), { recursive: true })
  for (const name of [...FILES, ...tables.map((table) => `tables/${table}`)]) {
    const reply = await send('GET', address(name), token)
    await pipeline(reply.body!, createWriteStream(join(out, name)))
  }
}

type Way = Pick<Crowd, 'atOnce' | 'takePart'>

async function overHttp({ playUrl }: Portal, protocol: Program, code: string[]): Promise<Way> {
  const venue = {
    playUrl,
    protocol,
    code,
    clip: await readFile(packagePath('simulation/sample.webm')),
  }
  return { atOnce: 16, takePart: ({ ticket }) => takePart(venue, { ticket }) }
}

async function inBrowser(cleanUp: AsyncDisposableStack, code: string[]): Promise<Way> {
  const { launchChromium } = await import('#simulation/chromium')
  const { takePartInBrowser } = await import('#simulation/browser_participant')
  const browser = cleanUp.use(await launchChromium())
  return { atOnce: 2, takePart: ({ url }) => takePartInBrowser(browser, url, code) }
}

function progressBar(total: number): (done: number) => void {
  return (done) => {
    if (!process.stderr.isTTY) return
    const bar = '█'.repeat(Math.round((30 * done) / total)).padEnd(30, '·')
    process.stderr.write(`\r${bar} ${done}/${total}${done === total ? '\n' : ''}`)
  }
}
