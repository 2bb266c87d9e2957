import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { Recent } from '#app/site/recent'
import { sha256 } from '#app/site/secrets'
import { type Manifest, readBlob } from '#app/storage/blobs'
import { CRITERIA_NOT_APPLIED } from '#app/study_files/check'
import type Lab from '#models/lab'
import Revision from '#models/revision'
import type Study from '#models/study'
import { ageRange } from '#protocol/ages'
import { type CheckedProtocol, checkProtocol } from '#protocol/check'
import { REVIEWED_FIELDS, type ReviewedDetails } from '#protocol/details'
import { settings } from '#start/settings'

export const PROTOCOL_FILE = 'protocol.json'

export interface RevisionContent {
  details: ReviewedDetails
  lab: Lab
  files: Manifest
  image: string | null
}

/** Finds the study's revision with this content, or writes it. */
export function revisionOf(
  study: Study,
  content: RevisionContent,
  trx: TransactionClientContract
): Promise<Revision> {
  const { lab, image } = content
  const details = Object.fromEntries(
    REVIEWED_FIELDS.map((field) => [field, content.details[field]])
  ) as ReviewedDetails
  const files = Object.fromEntries(
    Object.entries(content.files).sort(([a], [b]) => (a < b ? -1 : 1))
  )
  const hash = sha256(JSON.stringify({ details, lab: lab.uuid, files, image }))
  const { min, max } = ageRange(details)
  return Revision.firstOrCreate(
    { studyId: study.id, hash },
    {
      labId: lab.id,
      details,
      files,
      image,
      name: details.name,
      youngestDays: min,
      oldestDays: max === Infinity ? null : max,
    },
    { client: trx }
  )
}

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

export interface Changes {
  fields: string[]
  files: string[]
}

export function changesBetween(before: Revision, after: Revision): Changes {
  const paths = new Set([...Object.keys(before.files), ...Object.keys(after.files)])
  return {
    fields: [
      ...REVIEWED_FIELDS.filter((field) => before.details[field] !== after.details[field]),
      ...(before.labId === after.labId ? [] : ['lab']),
      ...(before.image === after.image ? [] : ['image']),
    ],
    files: [...paths].filter((path) => before.files[path]?.sha256 !== after.files[path]?.sha256),
  }
}
