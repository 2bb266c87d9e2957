import { readdir } from 'node:fs/promises'
import { isLitter } from '#app/study_files/listing'
import { type Link, readLink, readLocal } from '#app/sync/local'
import { pull as pullStudy } from '#app/sync/pull'
import { type Synced, createFor, push as pushStudy } from '#app/sync/push'
import { Remote } from '#app/sync/remote'
import { limitsFrom } from '#protocol/limits'
import { type Command, type Flags, UsageError, problemLines } from './command.js'

const text = { type: 'string' } as const
const options = { url: text, token: text, study: text, force: { type: 'boolean' } } as const

export const push = {
  args: ['[DIR]'],
  options: { ...options, lab: text },
  async run([folder = '.'], flags) {
    const { portal, ...target } = await targetOf(folder, flags)
    const local = await readLocal(folder, limitsFrom(process.env))
    if (!target.id) {
      target.link = await createFor(folder, local, portal, flags.lab as string | undefined)
      target.id = target.link.study
    }
    const synced = await pushStudy(folder, local, portal, target)
    process.stderr.write(problemLines(synced.study.problems))
    if (synced.study.amendment)
      console.error('It is an amendment, which participants get once it is approved and deployed.')
    return tell(synced, portal)
  },
} satisfies Command

export const pull = {
  args: ['[DIR]'],
  options,
  async run([folder = '.'], flags) {
    const { portal, ...target } = await targetOf(folder, flags)
    if (!target.id) throw new UsageError('Name the study with --study, by its id or its address.')
    const names = await readdir(folder).catch(() => [])
    const local = names.every((name) => isLitter(name) || /^(readme|licen[cs]e)/i.test(name))
      ? { files: new Map() }
      : await readLocal(folder, limitsFrom(process.env))
    return tell(await pullStudy(folder, local, portal, target), portal)
  },
} satisfies Command

async function targetOf(
  folder: string,
  flags: Flags
): Promise<{ portal: Remote; id: string; link?: Link; force: boolean }> {
  const given = String(flags.url ?? process.env.STUDYHALL_URL ?? 'http://localhost:3333')
  const token = String(flags.token ?? process.env.STUDYHALL_TOKEN ?? '').trim()
  if (!/^https?:\/\//i.test(given) || !URL.canParse(given))
    throw new UsageError(`--url has to be an address such as https://example.org, not "${given}".`)
  if (!token)
    throw new UsageError(
      'Give a token in STUDYHALL_TOKEN, or with --token. You can make one on your account page.'
    )
  const url = new URL(given).origin
  const kept = await readLink(folder)
  // The folder may be someone else's, so it never decides where the token is sent.
  if (kept && kept.url !== url && !flags.study && !flags.lab)
    throw new Error(
      `This folder belongs to a study on ${kept.url}. Name that portal with --url or STUDYHALL_URL.`
    )

  const named = flags.study && String(flags.study).toLowerCase()
  const linked = kept?.url === url ? kept : undefined
  const id = named
    ? (/[\da-f-]{36}/.exec(String(named))?.[0] ?? String(named))
    : (linked?.study ?? '')
  const link = linked?.study === id ? linked : undefined
  return { portal: new Remote(url, token), id, link, force: Boolean(flags.force) }
}

function tell({ study, changes }: Synced, { url }: Remote): number {
  console.log(changes.join('\n') || 'Nothing has changed.')
  console.log(`Revision ${study.revision.slice(0, 7)} of ${url}/exp/studies/${study.id}/`)
  return 0
}
