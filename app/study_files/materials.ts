import { existsSync } from 'node:fs'
import { readdir, stat } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { Collection } from '#app/study_files/collection'
import type { StudyFiles } from '#app/study_files/listing'
import { type OpenedStudy, onDisk } from '#app/study_files/open'
import { refuseLongText, textOf } from '#app/study_files/read'
import { inMemory } from '#app/study_files/trial_files'
import { listZip } from '#app/study_files/zip'
import { type JsonObject, isObject } from '#protocol/json'
import { JsonSource } from '#protocol/json_source'
import type { Limits } from '#protocol/limits'
import { StudyError } from '#protocol/problems'

/** The `materials` of a Psych-DS download, from Lookit or from here. Its data is never read. */

const ADVERT = 'study_ad_info.json'
const DESCRIPTION = 'dataset_description.json'
const PROTOCOLS = new Map([
  ['study_protocol.json', 'protocol.json'],
  ['protocol_generator.js', 'protocol.js'],
  ['experiment.js', 'experiment.js'],
])
/** With one of these, a folder has become a study of its own. */
const OWN = ['study.json', 'protocol.json', 'protocol.js', 'assets']
const NAMES = [ADVERT, DESCRIPTION, ...PROTOCOLS.keys()]
const ADVERTISED = [
  'preview_summary',
  'short_description',
  'purpose',
  'criteria',
  'criteria_expression',
]

/** Gives the materials as a study's folder, or nothing if this folder or zip is no such download. */
export async function openMaterials(
  path: string,
  isFolder: boolean,
  limits: Limits
): Promise<OpenedStudy | undefined> {
  if (isFolder) return asStudy(await inFolder(path), limits)
  const steps = (name: string): string[] => name.toLowerCase().split(/[\\/]/)
  // Lookit starts each name with a slash, which a study's own zip must not.
  const listing = new Collection(
    (name) =>
      !name.includes('__MACOSX') && steps(name).some((step) => [...NAMES, ...OWN].includes(step))
  )
  const zip = await listZip(path, listing).catch(() => null)
  try {
    const names = [...listing.files.keys()].flatMap(steps)
    if (!zip || OWN.some((name) => names.includes(name))) return undefined
    const files = [...listing.files].map(([name, file]) => [steps(name).at(-1)!, file] as const)
    return await asStudy(new Map(files), limits)
  } finally {
    zip?.close()
  }
}

async function inFolder(root: string): Promise<StudyFiles> {
  const files: StudyFiles = new Map()
  const inner = (await readdir(root)).find((name) => name.toLowerCase() === 'materials')
  const folders =
    inner && (await stat(join(root, inner))).isDirectory() ? [root, join(root, inner)] : [root]
  for (const folder of folders) {
    for (const name of await readdir(folder)) {
      if (OWN.includes(name.toLowerCase())) return new Map()
      if (NAMES.includes(name.toLowerCase())) await add(name.toLowerCase(), join(folder, name))
    }
  }
  const above = join(dirname(root), DESCRIPTION)
  if (files.has(ADVERT) && !inner && existsSync(above)) await add(DESCRIPTION, above)
  return files

  async function add(name: string, path: string): Promise<void> {
    files.set(name, onDisk(path, (await stat(path)).size))
  }
}

async function asStudy(found: StudyFiles, limits: Limits): Promise<OpenedStudy | undefined> {
  if (!found.has(ADVERT)) return undefined
  const read = async (file: string): Promise<string> => {
    refuseLongText(file, found.get(file)!.size, limits)
    return textOf(found.get(file)!, file)
  }
  const parse = (text: string, file: string): unknown => {
    try {
      return new JsonSource(text, limits).value
    } catch (error) {
      const { message, place } = error as StudyError
      throw new StudyError(message, { ...place, file })
    }
  }
  const fieldsOf = async (file: string): Promise<JsonObject> => {
    const value = found.has(file) ? parse(await read(file), file) : {}
    if (isObject(value)) return value
    throw new StudyError('This has to be an object, in braces.', { file })
  }

  const [advert, { name }] = [await fieldsOf(ADVERT), await fieldsOf(DESCRIPTION)]
  const details = {
    name,
    ...Object.fromEntries(ADVERTISED.map((field) => [field, advert[field] ?? undefined])),
    compensation_description: advert.compensation ?? undefined,
  }
  const files: StudyFiles = new Map()
  const keep = (file: string, text: string): unknown => files.set(file, inMemory({ file, text }))
  keep('study.json', `${JSON.stringify(details, null, 2)}\n`)
  for (const [file, usual] of PROTOCOLS) {
    if (!found.has(file)) continue
    const text = await read(file)
    // Lookit writes a generator as one JSON string.
    keep(usual, /^\s*"[^\n]*"\s*$/.test(text) ? String(parse(text, file)) : text)
  }
  if (files.size === 1)
    throw new StudyError('The materials have no study_protocol.json or protocol_generator.js.')
  return { files, single: false, [Symbol.dispose]() {} }
}
