import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import { type IncomingMessage, type Server, createServer } from 'node:http'
import { json } from 'node:stream/consumers'
import edge from 'edge.js'
import { createAccount } from '#app/accounts/accounts'
import { dryRun } from '#app/dry_runs/scenes'
import { createLab } from '#app/labs/labs'
import { newSecret } from '#app/site/secrets'
import { headersOf } from '#app/storage/file_headers'
import { checkRevision } from '#app/studies/protocol'
import { createStudy, updateStudy } from '#app/studies/save'
import type Study from '#models/study'
import type User from '#models/user'
import { DEFAULT_DETAILS } from '#protocol/details'
import { describeProblem } from '#protocol/problems'
import { packagePath } from '#start/paths'
import { sceneValidator } from '#validators/authoring'

/** The studies that a study.json names are not on this portal. */
const STANDALONE = { must_have_participated: [], must_not_have_participated: [] }

/** A study on disk as a study of a throwaway portal, with the page of `studyhall dev` that shows it. */
export class WatchedFolder {
  #problems: string[] = []
  #loaded = false

  static async create(path: string): Promise<WatchedFolder> {
    const account = { email: 'dev@example.org', name: 'You', password: newSecret() }
    const user = await createAccount({ ...account, isResearcher: true })
    const lab = await createLab({ name: 'Preview' }, user)
    const study = await createStudy({ fields: { lab: lab.uuid } }, user)
    return new WatchedFolder(path, study, user)
  }

  private constructor(
    private path: string,
    private study: Study,
    private user: User
  ) {}

  /** Reads the files again, and gives their problems. If they cannot be read, the last good ones stay. */
  async load(): Promise<string[]> {
    const upload = { path: this.path, name: this.path }
    try {
      this.study = await updateStudy(
        this.study,
        { fields: STANDALONE, upload, defaults: DEFAULT_DETAILS },
        this.user
      )
      this.#loaded = true
      const { problems } = await checkRevision(this.study.revision)
      this.#problems = problems.map((problem) => `${problem.severity}: ${describeProblem(problem)}`)
    } catch (error) {
      this.#problems = [`error: ${(error as Error).message}`]
    }
    return this.#problems
  }

  async listen(port: number): Promise<Server> {
    const server = createServer(async (request, response) => {
      const [status, type, body] = await this.#answer(request).catch((error: Error) => {
        const { messages = [error] } = error as { messages?: Error[] }
        return [
          422,
          'x.json',
          JSON.stringify({ errors: [{ message: messages[0].message }] }),
        ] as const
      })
      response.writeHead(status, {
        'content-type': headersOf(type).contentType,
        'cache-control': 'no-store',
      })
      response.end(body)
    })
    await once(server.listen(port, '127.0.0.1'), 'listening')
    return server
  }

  async #answer(
    request: IncomingMessage
  ): Promise<[status: number, like: string, body: string | Buffer]> {
    const { url = '', method, headers } = request
    // Another site could otherwise read the draft, by pointing a name of its own at this machine.
    if (!/^(localhost|127\.0\.0\.1)(:\d+)?$/.test(headers.host ?? '')) return [404, '.txt', '']
    if (url === '/') return [200, 'x.html', await edge.render('studies/dev', { path: this.path })]
    if (/^\/static\/\w+\.\w+$/.test(url))
      return [200, url, await readFile(packagePath('build/public', url))]
    const { study } = this
    const revision = this.#loaded ? study.revision.hash : ''
    if (url === '/state')
      return [200, 'x.json', JSON.stringify({ revision, problems: this.#problems })]
    if (url !== '/dry_runs' || method !== 'POST') return [404, '.txt', '']
    const scene = await sceneValidator.validate(await json(request))
    return [200, 'x.json', JSON.stringify(await dryRun(study, study.revision, scene))]
  }
}
