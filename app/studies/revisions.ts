import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { type PlayerPin, samePlayer } from '#app/players/pin'
import { sha256 } from '#app/site/secrets'
import type { Manifest } from '#app/storage/blobs'
import type Lab from '#models/lab'
import Revision from '#models/revision'
import type Study from '#models/study'
import { ageRange } from '#protocol/ages'
import { REVIEWED_FIELDS, type ReviewedDetails } from '#protocol/details'

export interface RevisionContent {
  details: ReviewedDetails
  lab: Lab
  files: Manifest
  image: string | null
  player: PlayerPin
}

/** The text whose SHA-256 names a revision. Its parts have to be in their canonical order. */
export function revisionText({ details, lab, files, image, player }: RevisionContent): string {
  return JSON.stringify({ details, lab: lab.uuid, files, image, player })
}

/** The content in the one form that is stored and hashed. */
export function canonical(content: RevisionContent): RevisionContent & { hash: string } {
  const { lab, image } = content
  const player = { url: content.player.url, commit: content.player.commit }
  const details = Object.fromEntries(
    REVIEWED_FIELDS.map((field) => [field, content.details[field]])
  ) as ReviewedDetails
  const files = Object.fromEntries(
    Object.entries(content.files).sort(([a], [b]) => (a < b ? -1 : 1))
  )
  const hash = sha256(revisionText({ details, lab, files, image, player }))
  return { details, lab, files, image, player, hash }
}

/** Finds the study's revision with this content, or writes it. */
export function revisionOf(
  study: Study,
  content: RevisionContent,
  trx: TransactionClientContract
): Promise<Revision> {
  const { details, lab, files, image, player, hash } = canonical(content)
  const { min, max } = ageRange(details)
  return Revision.firstOrCreate(
    { studyId: study.id, hash },
    {
      labId: lab.id,
      details,
      files,
      image,
      player,
      name: details.name,
      youngestDays: min,
      oldestDays: max === Infinity ? null : max,
    },
    { client: trx }
  )
}

export interface Changes {
  fields: string[]
  files: string[]
}

type Compared = Omit<RevisionContent, 'lab'> & { labId: number }

export function changesBetween(before: Compared, after: Compared): Changes {
  const paths = new Set([...Object.keys(before.files), ...Object.keys(after.files)])
  return {
    fields: [
      ...REVIEWED_FIELDS.filter((field) => before.details[field] !== after.details[field]),
      ...(before.labId === after.labId ? [] : ['lab']),
      ...(before.image === after.image ? [] : ['image']),
      ...(samePlayer(before.player, after.player) ? [] : ['player']),
    ],
    files: [...paths].filter((path) => before.files[path]?.sha256 !== after.files[path]?.sha256),
  }
}
