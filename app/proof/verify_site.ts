import { chainFaults } from '#app/proof/chain'
import { storedLog } from '#app/proof/stored_log'
import { type Verdict, hashOf } from '#app/proof/verify_bundle'
import { sha256 } from '#app/site/secrets'
import { type Blob, readBlob } from '#app/storage/blobs'
import { storedFile } from '#app/studies/file_changes'
import { revisionText } from '#app/studies/revisions'
import Revision from '#models/revision'
import Study from '#models/study'

const REVISIONS_AT_ONCE = 50

/** Checks each study's log, that what it runs was approved there, and its revisions with their files. */
export async function verifySite(): Promise<Verdict> {
  const verdict: Verdict = { faults: [], facts: [] }
  for (const { id, uuid } of await Study.query().select('id', 'uuid').orderBy('id')) {
    const { faults, facts } = await verifyStudy(id, uuid)
    verdict.faults.push(...faults.map((fault) => `Study ${uuid}: ${fault}`))
    verdict.facts.push(...facts.map((fact) => `Study ${uuid}: ${fact}`))
  }
  return verdict
}

export async function verifyStudy(id: number, uuid: string): Promise<Verdict> {
  // Read before the log, which a running site can then only have added to.
  const { approvedRevisionId, liveRevisionId } = await Study.findOrFail(id)
  const { rows, head } = await storedLog(id)
  const faults = chainFaults(uuid, rows, head)
  if (!rows.length) faults.push('Its log is empty.')
  const named = (row: { extra: string }): string | undefined =>
    /"revision":"([\da-f]{64})"/.exec(row.extra)?.[1]
  const approved = new Set(rows.filter(({ action }) => action.endsWith('approved')).map(named))
  const unseen = new Set(rows.map(named).filter((hash) => hash !== undefined))
  const checked = new Set<string>()

  for await (const revision of revisionsOf(id)) {
    const { hash, files, image } = revision
    const name = `revision ${hash.slice(0, 7)}`
    unseen.delete(hash)
    if (sha256(revisionText(revision)) !== hash) faults.push(`The record of ${name} was altered.`)
    if ([approvedRevisionId, liveRevisionId].includes(revision.id) && !approved.has(hash))
      faults.push(`It is set to run ${name}, of which its log has no approval.`)
    for (const [path, blob] of Object.entries(files)) {
      if (checked.has(blob.sha256)) continue
      checked.add(blob.sha256)
      if (!(await isIntact(blob))) faults.push(`${path} of ${name} was altered or is missing.`)
    }
    if (!image || checked.has(image)) continue
    checked.add(image)
    if ((await readBlob(image).then(sha256, String)) !== image)
      faults.push(`The picture of ${name} was altered or is missing.`)
  }
  for (const hash of unseen)
    faults.push(`Its log names revision ${hash.slice(0, 7)}, which is gone.`)
  return { faults, facts: [`${rows.length} rows, head ${head}`] }
}

async function* revisionsOf(studyId: number): AsyncGenerator<Revision> {
  for (let after = 0; ;) {
    const page = await Revision.query()
      .where({ studyId })
      .where('id', '>', after)
      .preload('lab')
      .orderBy('id')
      .limit(REVISIONS_AT_ONCE)
    if (!page.length) return
    yield* page
    after = page.at(-1)!.id
  }
}

/** One byte more is asked for than there should be, so that an addition shows too. */
async function isIntact(blob: Blob): Promise<boolean> {
  if (!blob.size) return (await readBlob(blob.sha256).then(sha256, String)) === blob.sha256
  const found = await storedFile({ ...blob, size: blob.size + 1 })
    .open()
    .then(hashOf)
    .catch(String)
  return found === blob.sha256
}
