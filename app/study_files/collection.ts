import { Listing, type StudyFile, type StudyFiles } from '#app/study_files/listing'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { StudyError } from '#protocol/problems'

/** A zip's entries under their own names, for one that is no study's folder and is never unpacked. */
export class Collection extends Listing {
  readonly files: StudyFiles = new Map()

  constructor(private wanted: (name: string) => boolean = () => true) {
    super(DEFAULT_LIMITS)
  }

  override add(given: string, file: StudyFile): void {
    const name = given.normalize('NFC')
    if (this.files.has(name)) throw new StudyError(`Two files have the name ${name}.`)
    if (this.wanted(name)) this.files.set(name, file)
  }
}
