import { parseArgs } from 'node:util'
import type { ChoreName } from '#app/housekeeping/chores'
import { asProblem } from '#app/study_files/faults'
import { StudyError, describeProblem } from '#protocol/problems'
import { didYouMean } from '#protocol/suggest'
import { type Command, type Flags, UsageError } from './command.js'

interface Entry {
  usage: string
  does: string
  load(): Promise<{ default: Command }>
}

const entry = (usage: string, does: string, load: Entry['load']): [string, Entry] => [
  usage.split(' ')[0],
  { usage, does, load },
]

const chore = (name: ChoreName, does: string): [string, Entry] =>
  entry(`${name} [--data DIR]`, does, () =>
    import('./cleanup.js').then(({ cleanup }) => ({ default: cleanup(name) }))
  )

/** Each is loaded only when it is called, so that `check` does not wait for the portal's code. */
const COMMANDS = new Map([
  entry(
    'serve [--port 3333] [--host ADDRESS] [--data DIR] [--demo]',
    'Run the portal, the play host and the jobs',
    () => import('./serve.js')
  ),
  entry(
    'new [DIR] (--from EXAMPLE | --from PATH | --frame NAME | --randomizer NAME)',
    "Start a study from an example or a Psych-DS download, or a frame or randomizer of a study's own",
    () => import('./new.js')
  ),
  entry(
    'dev PATH [--port 3334]',
    'Preview a study each time that it is saved',
    () => import('./dev.js')
  ),
  entry(
    'push [DIR] [--url URL] [--token TOKEN] [--lab LAB | --study ID] [--force]',
    "Send what has changed in a study's folder to a portal",
    () => import('./sync.js').then(({ push }) => ({ default: push }))
  ),
  entry(
    'pull [DIR] [--url URL] [--token TOKEN] [--study ID] [--force]',
    'Bring what has changed on the portal into the folder',
    () => import('./sync.js').then(({ pull }) => ({ default: pull }))
  ),
  entry('check PATH [--json]', "Find a study's problems", () => import('./check.js')),
  entry(
    'resolve PATH [--seed N] [--age-days N]',
    "Print one participant's plan",
    () => import('./resolve.js')
  ),
  entry(
    'simulate PATH [--participants N] [--seed N] [--out DIR] [--browser] [--cache DIR]',
    'Send simulated participants through a study, and write its exports and a report',
    () => import('./simulate.js')
  ),
  entry(
    'export STUDY [--url URL] [--token TOKEN] [--out DIR] [--files NAMES] [--columns NAMES] [--mode MODE] [--assets experiment|all|none] [--personal]',
    "Download a study's exports from a portal",
    () => import('./export.js')
  ),
  entry(
    'verify [BUNDLE | --data DIR]',
    "Check a revision's bundle, or a site's logs, and name what was altered",
    () => import('./verify.js')
  ),
  entry(
    'workflow:diagram [--format svg|png|dot|json] [--out FILE] [--state STATE | --study ID [--data DIR]]',
    'Draw the workflow, whole or around a state',
    () => import('./workflow_diagram.js')
  ),
  entry(
    'user:create EMAIL [--name NAME] [--superuser] [--data DIR]',
    'Make a researcher account, and print its password',
    () => import('./user_create.js')
  ),
  entry(
    'user:reset-totp EMAIL [--data DIR]',
    "Turn off a researcher's two-step sign-in, after a lost phone",
    () => import('./user_reset_totp.js')
  ),
  entry(
    'token:create EMAIL [--data DIR]',
    'Print a new API token',
    () => import('./token_create.js')
  ),
  entry(
    'worker [--data DIR]',
    'Run jobs: builds, mail, video archives and housekeeping',
    () => import('./worker.js')
  ),
  entry(
    'backup FOLDER [--data DIR]',
    'Copy a whole site, running or not, to a new folder',
    () => import('./backup.js')
  ),
  entry(
    'restore FOLDER [--data DIR]',
    'Fill an empty site from a backup',
    () => import('./restore.js')
  ),
  entry(
    'doctor [--data DIR]',
    'Test each part that the settings name, and say what to fix',
    () => import('./doctor.js')
  ),
  chore('cleanup_builds', "Delete players' build folders that are over a day old"),
  chore('cleanup_docker_images', "Delete the site's unused Docker images and containers"),
  chore('cleanup_checkouts', "Delete players' checkouts that are over a day old"),
  chore('cleanup_archives', 'Delete video archives that are a week old or hold withdrawn video'),
  chore('cleanup_withdrawn_videos', 'Delete the videos that were withdrawn a week ago'),
  chore('cleanup_upgrade_copies', 'Delete copies of the database from upgrades over two weeks ago'),
  chore('send_announcements', 'Tell families of the public studies that suit them'),
])

const describe = ({ usage, does }: Entry): string => `  studyhall ${usage}\n      ${does}\n`
const HELP = `Usage:\n${[...COMMANDS.values()].map(describe).join('')}\nA PATH is a study's folder, a zip of it, or a protocol file.`

/** Exit 0 is success, 1 a problem with the input, and 2 a wrong call. */
export async function main([name, ...rest]: string[]): Promise<number> {
  // A reader such as `head` may close the pipe early.
  process.stdout.on('error', () => process.exit())
  const chosen = COMMANDS.get(name)
  if (
    ['help', '--help', '-h'].includes(name) ||
    (chosen && rest.some((arg) => arg === '--help' || arg === '-h'))
  ) {
    console.log(chosen ? `Usage:\n${describe(chosen)}` : HELP)
    return 0
  }
  if (!chosen) {
    console.error(
      name ? `There is no command "${name}".${didYouMean(name, COMMANDS.keys())}\n\n${HELP}` : HELP
    )
    return 2
  }

  try {
    const { default: command } = await chosen.load()
    const { positionals, values } = parseArgs({
      args: rest,
      options: command.options,
      allowPositionals: true,
    })
    if (positionals.length < command.args.filter((arg) => !arg.startsWith('[')).length)
      throw new UsageError(`${command.args[positionals.length]} is missing.`)
    if (positionals.length > command.args.length)
      throw new UsageError(`"${positionals.at(-1)}" is one argument too many.`)
    return await command.run(positionals, values as Flags)
  } catch (error) {
    // Adonis names the settings that it refuses in `help`.
    const { code, help } = error as NodeJS.ErrnoException & { help?: string }
    const message =
      error instanceof StudyError ? describeProblem(asProblem(error)) : (error as Error).message
    const wrongCall = error instanceof UsageError || String(code).startsWith('ERR_PARSE_ARGS')
    console.error(
      process.env.LOG_LEVEL === 'debug'
        ? error
        : wrongCall
          ? `${message}\n\nUsage:\n${describe(chosen)}`
          : [message, help].filter(Boolean).join('\n')
    )
    return wrongCall ? 2 : 1
  }
}
