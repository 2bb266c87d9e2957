import { buffer } from 'node:stream/consumers'
import { Refusal, invalid } from '#app/exceptions/refusal'
import { type Manifest, storeBytes, storeStream } from '#app/storage/blobs'
import { type FileChanges, type StoredFile, readChanged } from '#app/studies/file_changes'
import { GENERATOR_FILE, PROTOCOL_FILE, inspectText, protocolFile } from '#app/studies/protocol'
import { storedName, storedText } from '#app/studies/stored_protocol'
import { asProblem } from '#app/study_files/check'
import type { StudyFile } from '#app/study_files/listing'
import { openStudy } from '#app/study_files/open'
import { sourcesOf } from '#app/study_files/inspect'
import { type StudyContent, readStudy, refuseLongText, textOf } from '#app/study_files/read'
import { normaliseText } from '#protocol/decode_text'
import { type JsonObject, nestsDeeper } from '#protocol/json'
import { PAGE_FILE, SCRIPT_FILE } from '#protocol/jspsych'
import { describeLimit } from '#protocol/limits'
import { StudyError, describeProblem } from '#protocol/problems'
import { settings } from '#start/settings'

const MOST_IMAGE_BYTES = 20 * 1024 * 1024

/** What someone sent to create or change a study. */
export interface StudyInput {
  /** The details, and `protocol` as text or as parsed JSON. */
  fields: JsonObject
  /** A folder, zip or protocol file. It wins over `fields.protocol`. */
  upload?: { path: string; name: string }
  /** Changes to some of these files. They win over both. */
  edits?: { before: Manifest; changes: FileChanges }
  /** For the details that neither `fields` nor a study.json gives. Without it, those stay as they are. */
  defaults?: JsonObject
  /** Null removes the picture. */
  image?: StudyFile | null
}

/** Changes whose files are checked and stored, ready to be laid over a revision. */
export interface Draft {
  fields: JsonObject
  files: Manifest
  /** `files` is all that the study has, rather than a replacement for some. */
  whole: boolean
  image?: string | null
}

/** Does the slow part of a save, before any row is locked. */
export async function prepareDraft(input: StudyInput): Promise<Draft> {
  const { limits } = settings
  try {
    const { edits } = input
    if (edits) return await store(await readChanged(edits.before, edits.changes, limits), input)
    if (!input.upload) return await store(pasted(input.fields.protocol), input)
    using opened = await openStudy(input.upload.path, limits, input.upload.name)
    return await store(await readStudy(opened, limits), input)
  } catch (error) {
    if (!(error instanceof StudyError)) throw error
    const message = describeProblem(asProblem(error))
    throw new Refusal(error.place.tooLarge ? 413 : 422, [{ message, field: fieldOf(input) }])
  }
}

export function filesAfter(before: Manifest, { files, whole }: Draft): Manifest {
  if (whole || !Object.keys(files).length) return whole ? files : before
  const { [protocolFile(before)]: replaced, ...others } = before
  // A script that a page had loaded must not take the place of the new protocol.
  if (!(PAGE_FILE in files)) for (const name of [SCRIPT_FILE, GENERATOR_FILE]) delete others[name]
  return { ...others, ...files }
}

function pasted(protocol: unknown): StudyContent | undefined {
  if (protocol === undefined) return undefined
  const { limits } = settings
  const text = typeof protocol === 'string' ? normaliseText(protocol) : asText(protocol)
  refuseLongText(PROTOCOL_FILE, Buffer.byteLength(text), limits)
  return { protocol: { file: storedName(text), text } }
}

/** Indented for the editor, unless that alone would pass the limit. */
function asText(protocol: unknown): string {
  const { protocolBytes, protocolDepth } = settings.limits
  if (nestsDeeper(protocol, protocolDepth)) {
    throw new StudyError(
      `The nesting is deeper than the limit of ${describeLimit(settings.limits, 'protocolDepth')}.`
    )
  }
  const indented = JSON.stringify(protocol, null, 2)
  return Buffer.byteLength(indented) <= protocolBytes ? indented : JSON.stringify(protocol)
}

async function store(content: StudyContent | undefined, input: StudyInput): Promise<Draft> {
  const files: Manifest = {}
  if (content) {
    const { file, text } = content.protocol
    const { malformed, problems } = await inspectText(file, text)
    if (malformed) {
      const errors = problems.filter(({ severity }) => severity === 'error')
      throw new Refusal(
        422,
        errors.map((problem) => ({ message: describeProblem(problem), field: fieldOf(input) }))
      )
    }
    files[storedName(text)] = await storeBytes(storedText(text))
  }
  const isSource = sourcesOf(content?.protocol.text ?? '')
  for (const [path, file] of content?.files ?? []) {
    files[path] =
      (file as Partial<StoredFile>).blob ??
      (await (isSource(path) ? storeBytes(await textOf(file, path)) : storeStream(file.open)))
  }

  const image = input.image === undefined ? content?.image : input.image
  return {
    fields: { ...input.defaults, ...content?.details?.fields, ...input.fields },
    files,
    whole: Boolean(content?.files),
    image: image && (await storeThumbnail(image)),
  }
}

/** Drawing the picture again also drops its metadata, such as where a photo was taken. */
async function storeThumbnail(file: StudyFile): Promise<string> {
  if (file.size > MOST_IMAGE_BYTES)
    throw new Refusal(413, [{ message: 'The picture can be at most 20 MB.', field: 'image' }])
  const { default: sharp } = await import('sharp')
  const original = await buffer(await file.open())
  const draw = async (): Promise<Buffer> =>
    sharp(original, { autoOrient: true }).resize(900, 600).webp().toBuffer()
  const thumbnail = await draw().catch(() => null)
  if (!thumbnail)
    throw invalid('The picture could not be read. Use a PNG, JPEG, WebP, GIF or SVG file.', 'image')
  const { sha256 } = await storeBytes(thumbnail)
  return sha256
}

function fieldOf(input: StudyInput): string {
  return input.edits ? 'files' : input.upload ? 'upload' : 'protocol'
}
