import { stripVTControlCharacters } from 'node:util'
import { report } from '#app/queue/lease'
import Build from '#models/build'

const SAVE_MS = 300
const KEPT_AT_EACH_END = 100_000
const GAP = '\n[… the middle of this log is left out …]\n'

/** A running build's three logs. They are saved as they grow, which is how the page follows them. */
export class BuildLog {
  #texts: Pick<Build, 'log' | 'imageLog' | 'buildLog'>
  #id: number
  #ending = new AbortController()
  #changed = false
  #saving: Promise<void> = Promise.resolve()
  #timer = setInterval(() => this.save().catch(report), SAVE_MS)

  constructor({ id, log, imageLog, buildLog }: Build) {
    this.#id = id
    this.#texts = { log, imageLog, buildLog }
  }

  /** Aborts when someone else ends the build, which is what cancelling does. */
  get ended(): AbortSignal {
    return this.#ending.signal
  }

  /** Adds a line to the task log. */
  say(line: string): Promise<void> {
    this.add('log', `${line}\n`)
    return this.save()
  }

  add(name: 'log' | 'imageLog' | 'buildLog', output: string): void {
    const text = this.#texts[name] + stripVTControlCharacters(output).replace(/[\0\r]/g, '')
    this.#texts[name] =
      text.length > 2 * KEPT_AT_EACH_END + GAP.length
        ? text.slice(0, KEPT_AT_EACH_END) + GAP + text.slice(-KEPT_AT_EACH_END)
        : text
    this.#changed = true
  }

  save(): Promise<void> {
    const saved = this.#saving.then(() => this.#write())
    this.#saving = saved.catch(() => void (this.#changed = true))
    return saved
  }

  async [Symbol.asyncDispose](): Promise<void> {
    clearInterval(this.#timer)
    await this.save().catch(report)
  }

  async #write(): Promise<void> {
    const row = Build.query().where('id', this.#id).whereNull('finished_at')
    const changed = this.#changed
    this.#changed = false
    const [open] = await (changed
      ? row.update({ status: 'running', ...this.#texts })
      : row.select('id'))
    if (!open) this.#ending.abort(new Error('The build was cancelled.'))
  }
}
