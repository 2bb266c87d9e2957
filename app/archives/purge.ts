import db from '@adonisjs/lucid/services/db'
import { tryLock } from '#app/queue/locks'
import { fromNow } from '#app/site/clock'
import { Outage } from '#app/site/errors'
import { studyStore } from '#app/storage/store'
import Archive from '#models/archive'

const KEPT_MS = 7 * 86_400_000

export function archiveLock(name: string): string {
  return `archive:${name}`
}

/**
 * Deletes the archives that hold a video which is withdrawn, deleted or no longer consented to, and
 * those that nobody has asked for in a week. Resolves to their names.
 */
export async function purgeArchives(): Promise<string[]> {
  const tainted = db
    .from('archived_recordings')
    .select('archive_id')
    .leftJoin('recordings', 'recordings.id', 'recording_id')
    .leftJoin('sessions', 'sessions.id', 'recordings.session_id')
    .whereNull('recording_id')
    .orWhere((clip) =>
      clip
        .where('recordings.consent', false)
        .where((any) => any.where('withdrawn', true).orWhereNot('ruling', 'accepted'))
    )
  const condemned = () =>
    Archive.query().where((any) =>
      any.whereIn('id', tainted).orWhere('requested_at', '<', fromNow(-KEPT_MS))
    )

  const removed: string[] = []
  let busy = false
  for (const { id, name } of await condemned()) {
    await using idle = await tryLock(archiveLock(name))
    busy ||= !idle
    const archive = idle && (await condemned().where({ id }).first())
    if (!archive) continue
    // In this order, a crash leaves neither a row that promises a file nor a file without a row.
    await archive.merge({ size: null }).save()
    await studyStore.deleteAll(archive.folder)
    await archive.delete()
    removed.push(name)
  }
  if (busy) throw new Outage('An archive that has to be deleted is still being written.')
  return removed
}
