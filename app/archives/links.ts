import encryption from '@adonisjs/core/services/encryption'
import db from '@adonisjs/lucid/services/db'
import { logAccess } from '#app/consent/accesses'
import { watchableRecordings } from '#app/consent/visibility'
import { Refusal } from '#app/exceptions/refusal'
import { portalUrl } from '#app/site/addresses'
import Archive from '#models/archive'
import Study from '#models/study'
import User from '#models/user'

export const LINK_MINUTES = 30
const PURPOSE = 'video-archive'

/** The portal signs it, not the store, so that a withdrawal ends a link that has already been mailed. */
export function archiveLink(archive: Archive, user: User): string {
  const grant = { archive: archive.uuid, user: user.uuid }
  const signature = encryption.getMessageVerifier().sign(grant, LINK_MINUTES * 60_000, PURPOSE)
  return portalUrl(`/archives/${archive.name}?signature=${signature}`)
}

export async function archiveOfLink(name: string, signature: string): Promise<Archive> {
  const grant = encryption
    .getMessageVerifier()
    .unsign<{ archive: string; user: string }>(signature, PURPOSE)
  const archive = grant && (await Archive.findBy({ uuid: grant.archive }))
  const user = grant && (await User.findBy({ uuid: grant.user }))
  if (archive?.name === name && archive.size && user && (await mayDownload(user, archive))) {
    await logAccess(user, `/archives/${name}`, archive.studyId)
    return archive
  }
  const message = `This link does not work. A link lasts ${LINK_MINUTES} minutes, and ends early if consent or your access changes. Ask for the videos again on the study's page.`
  throw new Refusal(403, [{ message }])
}

/** True while the user may watch every clip in the archive. */
export async function mayDownload(user: User, archive: Archive): Promise<boolean> {
  const study = await Study.findOrFail(archive.studyId)
  const watchable = await watchableRecordings(user, study, archive.mode)
  const barred = await db
    .from('archived_recordings')
    .where('archive_id', archive.id)
    .where((any) =>
      any.whereNull('recording_id').orWhereNotIn('recording_id', watchable().select('id'))
    )
    .first()
  return !barred
}
