import { buffer } from 'node:stream/consumers'
import { STARTER_PROTOCOL } from '#app/studies/starter'
import type { StudyFile, StudyFiles } from '#app/study_files/listing'
import type { OpenedStudy } from '#app/study_files/open'
import { ROOMS_FILE, declaredRooms } from '#app/study_files/rooms'
import { SERVER_FILES, isOwnSource } from '#app/study_files/own_code'
import {
  LIST_PROTOCOL,
  type TrialFiles,
  asLoneProtocol,
  findTrialFiles,
  inMemory,
  looksLikeTrials,
} from '#app/study_files/trial_files'
import { decodeText, normaliseText } from '#protocol/decode_text'
import { isGenerator } from '#protocol/generator'
import { type JsonObject, isObject } from '#protocol/json'
import { PAGE_FILE, SCRIPT_FILE, experimentFile } from '#protocol/jspsych'
import { JsonSource } from '#protocol/json_source'
import { type Limits, describeLimit } from '#protocol/limits'
import { StudyError } from '#protocol/problems'
import { TRIALS_FILE } from '#protocol/trials/read_list'

export interface TextFile {
  file: string
  text: string
}

/** What a study's files hold, each recognised by its content. */
export interface StudyContent {
  protocol: TextFile
  details?: { file: string; fields: JsonObject; source: JsonSource }
  image?: StudyFile
  /** Assets, frames and scripts. Absent for a lone protocol, which leaves those as they are. */
  files?: StudyFiles
  /** A trial list, as it was written. */
  trials?: TrialFiles
}

const KEPT = /^(assets\/|inherited\/|frames\/|server\/|(server|simulate)\.[jt]s$)/i
const MOST_CANDIDATES = 100

/** Stands in where server.ts has no protocol, and is what to add other frames to. */
export const LIVE_PROTOCOL: TextFile = {
  file: 'protocol.json',
  text: JSON.stringify({ frames: { live: { kind: 'exp-live' } }, sequence: ['live'] }, null, 2),
}

export async function readStudy(
  { files, single }: OpenedStudy,
  limits: Limits
): Promise<StudyContent> {
  if (single) {
    const lone = await readText(...[...files][0], limits)
    if (looksLikeServer(lone.text))
      return { protocol: LIVE_PROTOCOL, files: new Map([[SERVER_FILES[0], inMemory(lone)]]) }
    if (!looksLikeTrials(lone.text, lone.file)) return { protocol: lone }
    return { protocol: asLoneProtocol(lone, limits), trials: { [TRIALS_FILE]: lone } }
  }

  const top = [...files].filter(([path]) => !path.includes('/') && !KEPT.test(path))
  const find = async (usual: RegExp, fits: (text: string) => boolean): Promise<TextFile[]> => {
    const named = top.filter(([path]) => usual.test(path))
    if (named.length) return Promise.all(named.map((entry) => readText(...entry, limits)))
    // Only ASCII is looked at here, so that a file that is no protocol can be in any encoding.
    const texts: TextFile[] = []
    for (const [path, file] of top.slice(0, MOST_CANDIDATES)) {
      if (file.size <= limits.protocolBytes)
        texts.push({
          file: path,
          text: String(await buffer(await file.open()))
            .replaceAll('\0', '')
            .replace(/^[\uFEFF\uFFFD]+/, ''),
        })
    }
    const fitting = texts.filter(({ text }) => fits(normaliseText(text)))
    return Promise.all(fitting.map(({ file }) => readText(file, files.get(file)!, limits)))
  }

  const [written] = await find(/^study\.json$/i, looksLikeDetails)
  const details = written && readDetails(written, limits)
  const protocols = await findProtocols(
    find,
    top.map(([path]) => path)
  )
  const trials = await findTrialFiles(find, protocols.length > 0, limits)
  if (trials && !protocols.length) protocols.push(LIST_PROTOCOL)
  if (!protocols.length && [...files.keys()].some((path) => /^server\.[jt]s$/i.test(path)))
    protocols.push(LIVE_PROTOCOL)
  if (!protocols.length && details?.fields.external_url)
    protocols.push({ file: 'protocol.json', text: STARTER_PROTOCOL })
  if (protocols.length !== 1) {
    const names = protocols.map(({ file }) => file).join(', ')
    throw new StudyError(
      names
        ? `There are several protocols: ${names}. Keep one, or name the one to run protocol.json or protocol.js.`
        : 'There is no protocol. Put a protocol.json, with "frames" and "sequence", a trial.jsonl or a server.ts at the top of the folder.'
    )
  }

  const [{ file: main, text: mainText }] = protocols
  const whole = experimentFile(mainText)
  const kept = [...files].filter(([path]) =>
    whole ? path !== main && path !== details?.file : KEPT.test(path)
  )
  const sourceBytes = kept.reduce(
    (sum, [path, { size }]) => sum + (isOwnSource(path.toLowerCase()) ? size : 0),
    0
  )
  refuseLongText('frames/', sourceBytes, limits)
  const [roomsFile] = details?.fields.rooms ? [] : await find(/^rooms\.json$/i, () => false)
  const rooms = declaredRooms(roomsFile ? readDetails(roomsFile, limits) : details)
  return {
    protocol: protocols[0],
    details,
    image: details && imageOf(details, files),
    trials,
    files: new Map([
      ...kept.map(
        ([path, file]) =>
          [whole ? path : path.replace(KEPT, (start) => start.toLowerCase()), file] as const
      ),
      ...Object.entries(trials ?? {}).map(([usual, text]) => [usual, inMemory(text)] as const),
      ...(rooms ? [[ROOMS_FILE, inMemory(rooms)] as const] : []),
    ]),
  }
}

/** A jsPsych page comes before the script that it loads. */
async function findProtocols(
  find: (usual: RegExp, fits: (text: string) => boolean) => Promise<TextFile[]>,
  names: string[]
): Promise<TextFile[]> {
  const usual = /^protocol\.js(on)?$/i
  if (names.some((name) => usual.test(name))) return find(usual, looksLikeProtocol)
  const pages = await find(/^index\.html?$/i, (text) => experimentFile(text) === PAGE_FILE)
  const page = pages.filter(({ text }) => experimentFile(text))
  return page.length ? page : find(/^experiment\.js$/i, looksLikeProtocol)
}

export function refuseLongText(file: string, size: number, limits: Limits): void {
  if (size <= limits.protocolBytes) return
  const message = `The file is larger than the limit of ${describeLimit(limits, 'protocolBytes')}.`
  throw new StudyError(message, { file, tooLarge: true })
}

async function readText(file: string, content: StudyFile, limits: Limits): Promise<TextFile> {
  refuseLongText(file, content.size, limits)
  const text = await textOf(content, file)
  if (text.includes('\0') || text.startsWith('{\\rtf')) {
    throw notText(file)
  }
  return { file, text }
}

export async function textOf(content: StudyFile, file: string): Promise<string> {
  const bytes = await buffer(await content.open())
  try {
    return decodeText(bytes)
  } catch (error) {
    const { message, place } = error as StudyError
    throw bytes.includes(0) ? notText(file) : new StudyError(message, { ...place, file })
  }
}

function notText(file: string): StudyError {
  return new StudyError('This is not plain text. Save it from a text editor, as JSON.', { file })
}

function looksLikeProtocol(text: string): boolean {
  if (experimentFile(text) === SCRIPT_FILE) return true
  if (isGenerator(text)) return /\bgenerateProtocol\s*[(=]/.test(text)
  return /^\s*[{/]/.test(text) && /"frames"\s*:/.test(text) && /"sequence"\s*:/.test(text)
}

function looksLikeServer(text: string): boolean {
  return /^\s*export\s+default\s+defineServer\s*\(/m.test(text)
}

function looksLikeDetails(text: string): boolean {
  return /^\s*[{/]/.test(text) && /"(short_description|contact_info|min_age_years)"\s*:/.test(text)
}

function readDetails(
  { file, text }: TextFile,
  limits: Limits
): NonNullable<StudyContent['details']> {
  try {
    const source = new JsonSource(text, limits)
    if (!isObject(source.value))
      throw new StudyError('The details have to be an object, in braces.')
    return { file, fields: source.value, source }
  } catch (error) {
    throw error instanceof StudyError
      ? new StudyError(error.message, { ...error.place, file })
      : error
  }
}

function imageOf(
  { file, fields, source }: NonNullable<StudyContent['details']>,
  files: StudyFiles
): StudyFile | undefined {
  if (typeof fields.image !== 'string' || !fields.image || fields.image.includes('://'))
    return undefined
  const wanted = fields.image.normalize('NFC').replace(/^\.\//, '').toLowerCase()
  const found = [...files].find(([path]) => path.toLowerCase() === wanted)
  if (found) return found[1]
  const place = { file, path: ['image'], line: source.locate(['image']).line }
  throw new StudyError(`The image "${fields.image}" is not in the study's folder.`, place)
}
