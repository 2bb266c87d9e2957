import type { Problem } from '#protocol/problems'
import { type Refused, call, send } from './requests.js'

/** What the portal says of the newest revision. */
export interface Saved {
  revision: string
  files: Record<string, { sha256: string; size: number }>
  problems: Problem[]
  amendment: { state: string } | null
}

/** The texts that the server does not have yet, and the files that they were made from. */
interface Draft {
  revision: string
  hashes: Record<string, string | undefined>
  texts: [path: string, text: string | null][]
}

const PAUSE_MS = 700
const RETRY_MS = 4000

/** A study's files in the editor. An edit is kept in the browser at once, and until the server has it. */
export class Workspace {
  onChange = (): void => {}
  /** Why the edits are not saved, if saving was tried. */
  trouble = ''
  notice = ''
  /** The files that someone else has changed too, and their revision. Nothing is saved meanwhile. */
  clash?: { paths: string[]; theirs: Saved }
  #texts = new Map<string, string>()
  #loading = new Set<string>()
  #unsaved = new Map<string, string | null>()
  #base: Pick<Draft, 'revision' | 'hashes'>
  #kept: string | null = null
  #timer?: number
  #queue: Promise<unknown> = Promise.resolve()
  #uploads = 0

  constructor(
    readonly url: string,
    public saved: Saved,
    private key: string
  ) {
    this.#base = baseOf(saved)
    try {
      const { texts, ...base } = JSON.parse((this.#kept = localStorage.getItem(key))!) as Draft
      this.#unsaved = new Map(texts)
      this.#base = base
      this.notice = 'Your changes from last time had not reached the server. They are here again.'
      this.#later(0)
    } catch {
      // No draft was left behind.
    }
  }

  get pending(): boolean {
    return this.#unsaved.size > 0 || this.#uploads > 0
  }

  get paths(): string[] {
    const all = new Set([...Object.keys(this.saved.files), ...this.#unsaved.keys()])
    return [...all].filter((path) => this.#unsaved.get(path) !== null)
  }

  addressOf(path: string, kind = 'files', revision = this.saved.revision): string {
    return `${this.url}revisions/${revision}/${kind}/${path.split('/').map(encodeURIComponent).join('/')}`
  }

  /** Undefined until it has been fetched. */
  text(path: string): string | undefined {
    const known = this.#unsaved.get(path) ?? this.#texts.get(path)
    if (known === undefined && path in this.saved.files) void this.#load(path)
    return known
  }

  /** Null removes the file. */
  edit(path: string, text: string | null): void {
    this.#unsaved.set(path, text)
    this.#keep()
    this.#later(PAUSE_MS)
    this.onChange()
  }

  upload(files: Map<string, File>): void {
    this.#uploads++
    this.onChange()
    this.#inTurn(async () => {
      const form = new FormData()
      const parts = [...files].map(([path, file], index) => {
        form.set(`file${index}`, file)
        return [path, { part: `file${index}` }]
      })
      form.set('files', JSON.stringify(Object.fromEntries(parts)))
      try {
        await this.#catchUp()
        if (this.clash) throw new Error('Settle the clash first.')
        form.set('base_revision', this.saved.revision)
        const saved = await call<Saved>('PATCH', `${this.url}files`, form)
        for (const path of files.keys()) this.#unsaved.delete(path)
        this.#adopt(saved)
      } catch (error) {
        this.notice = `The files were not added. ${(error as Error).message}`
      }
      this.#uploads--
    })
  }

  /** Takes in what others have saved since. */
  refresh(): void {
    this.#inTurn(() => this.#catchUp().catch(() => {}))
  }

  /** Either way, the other version stays among the revisions. */
  settle(keepMine: boolean): void {
    const { paths, theirs } = this.clash!
    if (!keepMine) for (const path of paths) this.#unsaved.delete(path)
    this.clash = undefined
    this.#adopt(theirs)
    this.#later(0)
    this.onChange()
  }

  discard(): void {
    this.#unsaved.clear()
    this.trouble = this.notice = ''
    this.#adopt(this.saved)
    this.onChange()
  }

  async #load(path: string): Promise<void> {
    const { sha256 } = this.saved.files[path]
    if (this.#loading.has(path)) return
    this.#loading.add(path)
    const text = await this.#fetch(path, this.saved).catch(() => undefined)
    if (text === undefined) await new Promise((resolve) => setTimeout(resolve, RETRY_MS))
    else if (this.saved.files[path]?.sha256 === sha256) this.#texts.set(path, text)
    this.#loading.delete(path)
    this.onChange()
  }

  async #fetch(path: string, { revision }: Saved): Promise<string> {
    return (await send('GET', this.addressOf(path, 'files', revision))).text()
  }

  #later(milliseconds: number): void {
    clearTimeout(this.#timer)
    this.#timer = setTimeout(() => this.#inTurn(() => this.#save()), milliseconds)
  }

  #inTurn(work: () => Promise<unknown>): void {
    this.#queue = this.#queue.then(work).then(() => this.onChange())
  }

  async #save(): Promise<void> {
    if (!this.#unsaved.size || this.clash) return
    const sent = new Map(this.#unsaved)
    try {
      const body = { base_revision: this.#base.revision, files: Object.fromEntries(sent) }
      const saved = await call<Saved>('PATCH', `${this.url}files`, body)
      for (const [path, text] of sent)
        if (this.#unsaved.get(path) === text) this.#unsaved.delete(path)
      this.#adopt(saved)
      // The server tidies a file's end, which must not move the cursor.
      for (const [path, text] of sent) if (text !== null) this.#texts.set(path, text)
      this.trouble = ''
    } catch (error) {
      const { status, message } = error as Refused
      const overtaken = status === 409 && (await this.#catchUp().catch(() => false))
      const signedOut = status === 401 ? 'Sign in again, and reload this page.' : message
      this.trouble = overtaken ? '' : signedOut
      if (overtaken) this.#later(0)
      else if (!status || status >= 500 || status === 409) this.#later(RETRY_MS)
    }
  }

  /** Whether there was a newer revision. It is merged by file, unless it changed one that is being edited. */
  async #catchUp(): Promise<boolean> {
    const theirs = await call<Saved>('GET', `${this.url}files`)
    if (theirs.revision === this.#base.revision) return false
    const changed = (path: string): boolean =>
      theirs.files[path]?.sha256 !== this.#base.hashes[path]
    const same = new Set<string>()
    for (const [path, mine] of [...this.#unsaved].filter(([name]) => changed(name))) {
      // A save whose answer was lost comes back as a change.
      const text = path in theirs.files ? await this.#fetch(path, theirs) : null
      if (text?.trimEnd() === mine?.trimEnd()) same.add(path)
    }
    const paths = [...this.#unsaved.keys()].filter((path) => changed(path) && !same.has(path))
    if (paths.length) this.clash = { paths, theirs }
    else {
      this.notice = 'The study was also saved from elsewhere. Those changes are here now.'
      this.#adopt(theirs)
    }
    return true
  }

  #adopt(saved: Saved): void {
    for (const path of this.#texts.keys())
      if (saved.files[path]?.sha256 !== this.saved.files[path]?.sha256) this.#texts.delete(path)
    this.saved = saved
    this.#base = baseOf(saved)
    this.#keep()
  }

  #keep(): void {
    const texts = [...this.#unsaved]
    const hashes = Object.fromEntries(texts.map(([path]) => [path, this.#base.hashes[path]]))
    const draft = texts.length
      ? JSON.stringify({ ...this.#base, hashes, texts } satisfies Draft)
      : null
    try {
      if (draft) localStorage.setItem(this.key, draft)
      // Another tab's draft is not this one's to drop.
      else if (localStorage.getItem(this.key) === this.#kept) localStorage.removeItem(this.key)
      this.#kept = draft
    } catch {
      // Without storage, the page still warns before it is left.
    }
  }
}

function baseOf({ revision, files }: Saved): Pick<Draft, 'revision' | 'hashes'> {
  const hashes = Object.entries(files).map(([path, { sha256 }]) => [path, sha256])
  return { revision, hashes: Object.fromEntries(hashes) }
}
