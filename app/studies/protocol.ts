import { Recent } from '#app/site/recent'
import { readBlob } from '#app/storage/blobs'
import { CRITERIA_NOT_APPLIED } from '#app/study_files/check'
import type Revision from '#models/revision'
import { type CheckedProtocol, checkProtocol } from '#protocol/check'
import { JsonSource } from '#protocol/json_source'
import { settings } from '#start/settings'

export const PROTOCOL_FILE = 'protocol.json'

export async function protocolText(revision: Revision): Promise<string> {
  return String(await readBlob(revision.files[PROTOCOL_FILE].sha256))
}

export type Findings = Pick<CheckedProtocol, 'problems' | 'hosts'>

const findings = new Recent<Findings>(200)

export function checkRevision(revision: Revision): Promise<Findings> {
  return findings.get(revision.hash, async () => {
    const options = {
      file: PROTOCOL_FILE,
      assets: new Set(Object.keys(revision.files)),
      limits: settings.limits,
    }
    const { problems, hosts } = checkProtocol(await protocolText(revision), options)
    if (revision.details.criteria_expression) {
      problems.push({
        severity: 'warning',
        message: CRITERIA_NOT_APPLIED,
        file: null,
        line: null,
        path: null,
      })
    }
    return { problems, hosts }
  })
}

/** The protocol as the API gives it. */
export async function protocolValue(revision: Revision): Promise<unknown> {
  return new JsonSource(await protocolText(revision), settings.limits).value
}

/** The protocol without its layout, so that a comparison shows only what changed. */
export async function comparableProtocol(revision: Revision): Promise<string> {
  return `${JSON.stringify(await protocolValue(revision), null, 2)}\n`
}
