// `push` and `pull` run with no site of their own. Nothing in this folder may import settings or models.
import { existsSync, openAsBlob } from 'node:fs'
import { readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { hashOf } from '#app/proof/verify_bundle'
import { sha256 } from '#app/site/secrets'
import { storedName, storedText } from '#app/studies/stored_protocol'
import { sourcesOf } from '#app/study_files/inspect'
import { openStudy } from '#app/study_files/open'
import { readStudy, textOf } from '#app/study_files/read'
import { decodeText } from '#protocol/decode_text'
import { DEFAULT_DETAILS, type Details, changeDetails } from '#protocol/details'
import type { Limits } from '#protocol/limits'
import { StudyError } from '#protocol/problems'

export const LINK_FILE = '.studyhall.json'

/** Which study a folder belongs to, and how both stood when they were last the same. */
export interface Link {
  url: string
  study: string
  revision: string
  details: Details
  /** The portal draws a picture again, so each side has its own name for it. */
  picture: { local: string | null; remote: string | null }
}

export interface LocalFile {
  /** Of the content as a portal would keep it, whatever its encoding and line ends here. */
  sha256: string
  /** Within the folder. */
  name: string
  content(): Promise<Blob>
}

export interface LocalStudy {
  /** By their paths in a revision. */
  files: Map<string, LocalFile>
  details?: { file: string; written: string[]; values: Details }
  picture?: LocalFile
}

export async function readLink(folder: string): Promise<Link | undefined> {
  const path = join(folder, LINK_FILE)
  if (!existsSync(path)) return undefined
  try {
    const link = JSON.parse(decodeText(await readFile(path))) as Link
    if (link.url && link.study && link.revision && link.details && link.picture) return link
  } catch {
    // Reported below.
  }
  throw new Error(`${path} is damaged. Delete it, and name the study with --study.`)
}

export function writeLink(folder: string, link: Link): Promise<void> {
  return writeFile(join(folder, LINK_FILE), `${JSON.stringify(link, null, 2)}\n`)
}

export async function readLocal(folder: string, limits: Limits): Promise<LocalStudy> {
  using opened = await openStudy(folder, limits)
  if (opened.single || [...opened.files.keys()].some((name) => !existsSync(join(folder, name)))) {
    throw new Error(
      `${folder} is not itself a study's folder. "studyhall new DIR --from ${folder}" makes one of it.`
    )
  }
  const { protocol, details, image, files, trials } = await readStudy(opened, limits)
  const names = new Map([...opened.files].map(([name, file]) => [file, name]))
  const asText = (name: string, text: string): LocalFile => ({
    ...{ name, sha256: sha256(text) },
    content: async () => new Blob([text]),
  })
  const asBytes = async (file: NonNullable<typeof image>): Promise<LocalFile> => ({
    ...{ name: names.get(file)!, sha256: await hashOf(await file.open()) },
    content: () => openAsBlob(join(folder, names.get(file)!)),
  })

  const local: LocalStudy = { files: new Map(), picture: image && (await asBytes(image)) }
  local.files.set(storedName(protocol.text), asText(protocol.file, storedText(protocol.text)))
  const isSource = sourcesOf(protocol.text)
  for (const [path, file] of files!) {
    const name = names.get(file) ?? trials![path].file
    local.files.set(
      path,
      isSource(path) ? asText(name, await textOf(file, name)) : await asBytes(file)
    )
  }
  if (!details) return local

  const { file, fields, source } = details
  const { details: values, errors } = changeDetails(DEFAULT_DETAILS, fields)
  const [fault] = errors
  if (fault) throw new StudyError(fault.message, { file, line: source.locate([fault.field]).line })
  return { ...local, details: { file, values, written: Object.keys(fields) } }
}
