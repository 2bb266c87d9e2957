import { Recent } from '#app/site/recent'
import { type Manifest, readBlob } from '#app/storage/blobs'
import { GENERATOR_FILE, PROTOCOL_FILE } from '#app/studies/stored_protocol'
import { type Inspected, type Inspection, sourcesOf } from '#app/study_files/inspect'
import { onThread } from '#app/threads/pool'
import type Revision from '#models/revision'
import { DEFAULT_AGE_DAYS, typicalAge } from '#protocol/ages'
import { hostsIn } from '#protocol/check'
import { PAGE_FILE, SCRIPT_FILE } from '#protocol/jspsych'
import { JsonSource } from '#protocol/json_source'
import { settings } from '#start/settings'

export { GENERATOR_FILE, PROTOCOL_FILE }

const PATIENCE_MS = 120_000

export function protocolFile(files: Manifest): string {
  return [PAGE_FILE, SCRIPT_FILE, GENERATOR_FILE].find((name) => name in files) ?? PROTOCOL_FILE
}

export function isJsPsych(files: Manifest): boolean {
  return [PAGE_FILE, SCRIPT_FILE].includes(protocolFile(files))
}

export async function protocolText({ files }: Revision): Promise<string> {
  return String(await readBlob(files[protocolFile(files)].sha256))
}

/** Checks a protocol's text, by default with no other file beside it. */
export function inspectText(
  file: string,
  text: string,
  more: Partial<Inspection> = {}
): Promise<Inspected> {
  return onThread(
    'inspect',
    {
      file,
      text,
      assets: [],
      sources: {},
      ageDays: DEFAULT_AGE_DAYS,
      limits: settings.limits,
      ...more,
    },
    PATIENCE_MS
  )
}

export async function inspectRevision(revision: Revision): Promise<Inspected> {
  const { files, details } = revision
  const text = await protocolText(revision)
  const sources: Record<string, string> = {}
  for (const path of Object.keys(files).filter(sourcesOf(text)))
    sources[path] = String(await readBlob(files[path].sha256))
  return inspectText(protocolFile(files), text, {
    assets: Object.keys(files),
    sources,
    ageDays: typicalAge(details),
  })
}

export type Findings = Pick<Inspected, 'problems' | 'hosts' | 'usedAssets'>

const findings = new Recent<Findings>(200)

export function checkRevision(revision: Revision): Promise<Findings> {
  return findings.get(revision.hash, async () => {
    const { problems, hosts, usedAssets } = await inspectRevision(revision)
    const { external_url: external } = revision.details
    return external ? { problems: [], hosts: hostsIn(external) } : { problems, hosts, usedAssets }
  })
}

/** The protocol as the API gives it: parsed or, for a script, as text. */
export async function protocolValue(revision: Revision): Promise<unknown> {
  const text = await protocolText(revision)
  return protocolFile(revision.files) === PROTOCOL_FILE
    ? new JsonSource(text, settings.limits).value
    : text
}
