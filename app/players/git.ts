import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtemp, rm } from 'node:fs/promises'
import { devNull, tmpdir } from 'node:os'
import { join } from 'node:path'
import { invalid } from '#app/exceptions/refusal'
import { draftFolder } from '#app/players/folders'
import { locate } from '#app/players/repository'
import { reasonOf } from '#app/site/errors'
import { describeLimit } from '#protocol/limits'
import { settings } from '#start/settings'

const LOOK_UP_MS = 60_000
const MOST_OUTPUT = 32 * 1024 * 1024

/** Git gets none of the portal's environment or the machine's configuration, and follows no redirect. */
export async function git(args: string[], signal: AbortSignal, online = false): Promise<string> {
  signal.throwIfAborted()
  const child = spawn('git', ['-c', 'http.followRedirects=false', ...args], {
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
    env: {
      PATH: process.env.PATH,
      GIT_SSL_CAINFO: process.env.GIT_SSL_CAINFO,
      GIT_ALLOW_PROTOCOL: online ? 'https' : 'none',
      GIT_CONFIG_GLOBAL: devNull,
      GIT_CONFIG_NOSYSTEM: '1',
      GIT_TERMINAL_PROMPT: '0',
    },
  })
  // Git's helpers do the fetching, so the whole group has to end.
  const end = (): void => {
    try {
      process.kill(-child.pid!, 'SIGKILL')
    } catch {
      child.kill('SIGKILL')
    }
  }
  let [output, complaint] = ['', '']
  child.stdout.on('data', (chunk) => (output += chunk).length > MOST_OUTPUT && end())
  child.stderr.on('data', (chunk) => (complaint = (complaint + chunk).slice(-1000)))
  signal.addEventListener('abort', end)
  const [code] = await once(child, 'close')
    .catch(() => {
      throw new Error('A custom player needs git on the server. Install it: apt-get install git')
    })
    .finally(() => signal.removeEventListener('abort', end))

  signal.throwIfAborted()
  if (output.length > MOST_OUTPUT) throw new Error('The repository has too many files.')
  if (code !== 0) throw new Error(`git failed: ${complaint.trim()}`)
  return output.trim()
}

/** The commit that a hash, branch or tag names or, failing that, the head of the default branch. */
export async function findCommit(
  url: string,
  wanted: string
): Promise<{ commit: string; defaultBranch?: string }> {
  const location = await locate(url)
  const signal = AbortSignal.timeout(LOOK_UP_MS)
  const folder = await mkdtemp(join(tmpdir(), 'studyhall-git-'))
  const inClone = (...args: string[]): Promise<string> => git(['-C', folder, ...args], signal)
  const commitOf = (name: string): Promise<string> =>
    inClone('rev-parse', '--verify', '--end-of-options', `${name}^{commit}`).catch(() => '')
  try {
    await git(['clone', '-q', '--bare', '--filter=tree:0', '--', location, folder], signal, true)
    const named = /^\w[\w./-]*$/.test(wanted) && (await commitOf(wanted))
    if (named) return { commit: named }
    const head = await commitOf('HEAD')
    if (!head) throw new Error('It has no commit on its default branch.')
    return { commit: head, defaultBranch: await inClone('rev-parse', '--abbrev-ref', 'HEAD') }
  } catch (error) {
    throw invalid(`The repository ${url} could not be read. ${reasonOf(error)}`, 'url')
  } finally {
    await rm(folder, { recursive: true, force: true })
  }
}

/** Writes a commit's files into an empty folder, without submodules. */
export async function fetchCommit(
  url: string,
  commit: string,
  folder: string,
  signal: AbortSignal
): Promise<void> {
  const location = await locate(url)
  const history = await draftFolder('checkouts', commit)
  const run = (args: string[], online?: boolean): Promise<string> =>
    git(['--git-dir', history, ...args], signal, online)
  try {
    await run(['init', '-q', '--bare'])
    // Not every host hands out a single commit.
    await run(['fetch', '-q', '--depth=1', '--', location, commit], true).catch(() =>
      run(['fetch', '-q', '--tags', '--', location, '+refs/heads/*:refs/heads/*'], true)
    )
    const listing = await run(['ls-tree', '-r', '-l', commit])
    const sizes = [...listing.matchAll(/^\d+ blob \w+ +(\d+)\t/gm)].map(([, size]) => Number(size))
    if (sizes.reduce((sum, size) => sum + size, 0) > settings.limits.studyBytes) {
      throw new Error(
        `The commit's files are larger than the limit of ${describeLimit(settings.limits, 'studyBytes')}.`
      )
    }
    await run(['--work-tree', folder, 'read-tree', '--reset', '-u', commit])
  } finally {
    await rm(history, { recursive: true, force: true })
  }
}
