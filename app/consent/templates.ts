import { readFile, readdir } from 'node:fs/promises'
import { join } from 'node:path'
import * as z from 'zod/mini'
import { decodeText } from '#protocol/decode_text'
import type { JsonObject } from '#protocol/json'
import { JsonSource } from '#protocol/json_source'
import type { StudyError } from '#protocol/problems'
import { settings } from '#start/settings'

const template = z.object({
  sections: z.array(
    z.object({ title: z.optional(z.string()), text: z.union([z.string(), z.array(z.string())]) })
  ),
  statement: z.string(),
})

/** The forms that replace Studyhall's wording on this site, by their file names. */
export async function siteTemplates(): Promise<JsonObject | undefined> {
  const folder = settings.consentTemplates
  if (!folder) return undefined
  const templates: JsonObject = {}
  for (const file of (await readdir(folder))
    .filter((name) => /^[^.].*\.json$/i.test(name))
    .sort()) {
    templates[file.slice(0, -'.json'.length).toLowerCase()] = read(
      file,
      decodeText(await readFile(join(folder, file)))
    )
  }
  return templates
}

function read(file: string, text: string): unknown {
  try {
    const { data, error } = template.safeParse(new JsonSource(text, settings.limits).value)
    if (data) return data
    throw new Error(`"${error.issues[0].path.join('.')}" is missing, or of the wrong type.`)
  } catch (error) {
    const line = (error as Partial<StudyError>).place?.line
    throw new Error(
      `The site's consent template ${file}${line ? `, line ${line}` : ''}: ${(error as Error).message}`
    )
  }
}
