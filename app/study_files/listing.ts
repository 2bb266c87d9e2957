import type { Readable } from 'node:stream'
import { type Limits, describeLimit } from '#protocol/limits'
import { StudyError } from '#protocol/problems'

export interface StudyFile {
  size: number
  open(): Promise<Readable>
}

/** Files by their path within a study, with forward slashes. */
export type StudyFiles = Map<string, StudyFile>

const LITTER = /(^|\/)(\.[^/]*|__MACOSX|node_modules|Thumbs\.db|desktop\.ini)(\/|$)/i

/** What systems and editors leave in folders. */
export function isLitter(path: string): boolean {
  return LITTER.test(path)
}

/** Collects the files of a folder or zip, within the limits. */
export class Listing {
  #files: StudyFiles = new Map()
  #bytes = 0

  constructor(private limits: Limits) {}

  add(name: string, file: StudyFile): void {
    const path = name
      .normalize('NFC')
      .replaceAll('\\', '/')
      .replace(/^(\.\/)+/, '')
    const steps = path.split('/')
    if (steps.some((step) => step === '..' || !step) || /^[a-z]:\/|\p{Cc}/iu.test(path)) {
      throw new StudyError(
        `The name ${JSON.stringify(name)} does not stay inside the study's folder.`
      )
    }
    if (isLitter(path)) return
    if (path.length > 700 || steps.some((step) => Buffer.byteLength(step) > 255)) {
      throw new StudyError('This name is too long.', { file: path })
    }
    if (this.#files.has(path)) throw new StudyError('Two files have this name.', { file: path })

    this.#files.set(path, file)
    this.#bytes += file.size
    if (this.#files.size > this.limits.studyFiles)
      throw this.#over('studyFiles', 'There are more files')
    if (this.#bytes > this.limits.studyBytes)
      throw this.#over('studyBytes', 'Unpacked, the files are larger')
  }

  /** The files, out of any folders that wrap them all, as zipping a folder leaves them. */
  unwrapped(): StudyFiles {
    let files = [...this.#files]
    while (files.length) {
      const wrapper = `${files[0][0].split('/')[0]}/`
      if (!files.every(([path]) => path.startsWith(wrapper))) break
      files = files.map(([path, file]) => [path.slice(wrapper.length), file])
    }
    return new Map(files.sort(([a], [b]) => (a < b ? -1 : 1)))
  }

  #over(limit: keyof Limits, what: string): StudyError {
    return new StudyError(`${what} than the limit of ${describeLimit(this.limits, limit)}.`, {
      tooLarge: true,
    })
  }
}
