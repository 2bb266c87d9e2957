import { randomUUID } from 'node:crypto'
import { createWriteStream } from 'node:fs'
import { copyFile, link, mkdir, open, readdir, rename, rm, stat } from 'node:fs/promises'
import { dirname, join, sep } from 'node:path'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { FSDriver } from '@adonisjs/drive/drivers/fs'
import type { Store } from '#app/storage/store'

/** Drive's folder driver, with writes that are whole and on disk before they are reported done. */
export class FolderStore extends FSDriver implements Store {
  async getRange(key: string, start: number, end: number): Promise<Readable> {
    const file = await open(this.#path(key))
    return file.createReadStream({ start, end })
  }

  override put(key: string, contents: string | Uint8Array): Promise<void> {
    return this.putStream(key, Readable.from([contents]))
  }

  override putStream(key: string, contents: Readable): Promise<void> {
    return this.#write(key, (draft) =>
      pipeline(contents, createWriteStream(draft, { flush: true }))
    )
  }

  /** Stored files never change, so a copy can share its source's bytes. */
  override copy(source: string, destination: string): Promise<void> {
    const from = this.#path(source)
    return this.#write(destination, (draft) => link(from, draft).catch(() => copyFile(from, draft)))
  }

  async *list(): AsyncGenerator<{ key: string; size: number }> {
    const root = String(this.options.location)
    const gone = (error: NodeJS.ErrnoException): null => {
      if (error.code !== 'ENOENT') throw error
      return null
    }
    for (const folders = ['']; folders.length;) {
      const folder = folders.pop()!
      for (const name of (await readdir(join(root, folder)).catch(gone)) ?? []) {
        // A draft's name starts with a dot.
        const found = name.startsWith('.') ? null : await stat(join(root, folder, name)).catch(gone)
        if (found?.isDirectory()) folders.push(`${folder}${name}/`)
        else if (found) yield { key: folder + name, size: found.size }
      }
    }
  }

  async #write(key: string, fill: (draft: string) => Promise<void>): Promise<void> {
    const path = this.#path(key)
    const draft = join(dirname(path), `.${randomUUID()}`)
    const firstMade = await mkdir(dirname(path), { recursive: true })
    try {
      await fill(draft)
      await rename(draft, path)
    } finally {
      await rm(draft, { force: true })
    }
    if (process.platform === 'win32') return
    // A new name lasts only once the folder that lists it is on disk too.
    const top = dirname(firstMade ?? path)
    for (let folder = dirname(path); folder.length >= top.length; folder = dirname(folder)) {
      await using handle = await open(folder)
      await handle.sync()
    }
  }

  #path(key: string): string {
    const root = String(this.options.location)
    const path = join(root, key)
    if (!path.startsWith(root + sep)) throw new Error(`The key "${key}" leaves the store`)
    return path
  }
}
