import { createWriteStream } from 'node:fs'
import { mkdir, rename, rm } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { call, send } from '#simulation/http'
import { type Command, UsageError } from './command.js'
import { unpackAssets } from './export_assets.js'

const text = { type: 'string' } as const

export default {
  args: ['STUDY'],
  options: {
    url: text,
    token: text,
    out: text,
    files: text,
    columns: text,
    mode: text,
    assets: text,
    personal: { type: 'boolean' },
  },
  async run([study], flags) {
    const url = String(flags.url ?? process.env.STUDYHALL_URL ?? 'http://localhost:3333')
    const token = String(flags.token ?? process.env.STUDYHALL_TOKEN ?? '').trim()
    if (!URL.canParse(url))
      throw new UsageError(`--url has to be an address such as https://example.org, not "${url}".`)
    if (!token)
      throw new UsageError(
        'Give a token in STUDYHALL_TOKEN, or with --token. You can make one on your account page.'
      )

    const assets = String(flags.assets ?? (flags.files ? 'none' : 'experiment'))
    if (!['experiment', 'all', 'none'].includes(assets))
      throw new UsageError(`--assets has to be experiment, all or none, not "${assets}".`)
    const query = new URLSearchParams({ mode: String(flags.mode ?? 'live') })
    if (flags.columns !== undefined) query.set('data_options', String(flags.columns))
    const address = (path: string): string =>
      `${new URL(url).origin}/admin/api/v1/studies/${encodeURIComponent(study)}/exports${path}?${query}`
    const list = (path: string): Promise<string[]> =>
      call<{ data: string[] }>('GET', address(path), token).then(
        ({ data }) => data,
        (error: Error) => {
          throw error.cause
            ? new Error(
                `${url} cannot be reached: ${(error.cause as Error).message || error.message}`
              )
            : error
        }
      )

    const tables = await list('/tables')
    const chains = (await list('/../chains')).length
      ? ['chains', 'nodes', 'trials', 'participants']
      : []
    const offered = [
      ...(await list('')),
      ...chains.map((name) => `chains/${name}.csv`),
      ...tables.map((name) => `tables/${name}`),
    ]
    const wanted = flags.files
      ? String(flags.files)
          .split(/[\s,]+/)
          .filter(Boolean)
      : offered
    const unknown = wanted.find((name) => !offered.includes(name) || name.includes('..'))
    if (unknown) throw new Error(`There is no file "${unknown}". There are: ${offered.join(', ')}.`)
    for (const name of wanted)
      console.log(
        await save(
          await send('GET', address(`/${name}`), token),
          String(flags.out ?? 'export'),
          name
        )
      )
    if (assets === 'none') return 0
    const folder = join(
      String(flags.out ?? 'export'),
      flags.personal ? 'assets-identifiable' : 'assets'
    )
    const zip = `${address('/assets.zip')}&assets=${assets}&personal=${Boolean(flags.personal)}`
    if (await unpackAssets(await send('GET', zip, token), folder)) console.log(folder)
    return 0
  },
} satisfies Command

/** A download that breaks off leaves no file that looks whole. */
async function save(reply: Response, folder: string, name: string): Promise<string> {
  const identifiable = /-identifiable\.\w+"/.test(reply.headers.get('content-disposition') ?? '')
  const path = join(folder, identifiable ? name.replace(/\.\w+$/, '-identifiable$&') : name)
  await mkdir(dirname(path), { recursive: true })
  try {
    await pipeline(reply.body!, createWriteStream(`${path}.part`, { mode: 0o600 }))
    await rename(`${path}.part`, path)
  } finally {
    await rm(`${path}.part`, { force: true })
  }
  return path
}
