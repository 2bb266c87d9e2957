import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { Refiner } from '@japa/runner/core'

/** Lets processes share a run: a file goes to the first that reaches it, so none ends long before the other. */
export class Claims extends Refiner {
  #mine = new Map()

  constructor(private folder) {
    super()
  }

  allows(testOrGroup) {
    const file = testOrGroup.options.meta.fileName
    if (!super.allows(testOrGroup)) return false
    if (!this.#mine.has(file)) this.#mine.set(file, this.#claim(file))
    return this.#mine.get(file)
  }

  #claim(file) {
    const path = join(this.folder, file.split(/[/\\]/).slice(-2).join('-'))
    try {
      mkdirSync(path)
      return true
    } catch (error) {
      if (error.code === 'EEXIST') return false
      throw error
    }
  }
}
