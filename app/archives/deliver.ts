import db from '@adonisjs/lucid/services/db'
import { type ArchiveKind, type Clip, archiveName, listClips } from '#app/archives/clips'
import { archiveLink, mayDownload } from '#app/archives/links'
import { keepMemoryLow } from '#app/archives/memory'
import { archiveLock, purgeArchives } from '#app/archives/purge'
import { writeZip } from '#app/archives/zip'
import { watchableRecordings } from '#app/consent/visibility'
import { conflict } from '#app/exceptions/refusal'
import { archiveFailed, archiveReady } from '#app/mails/letters'
import { type Letter, post } from '#app/mails/post'
import { dataPermission } from '#app/permissions/data_modes'
import { permissionsOf } from '#app/permissions/permits'
import { enqueue } from '#app/queue/enqueue'
import { lock } from '#app/queue/locks'
import { fromNow } from '#app/site/clock'
import { Outage } from '#app/site/errors'
import Archive from '#models/archive'
import type { Mode } from '#models/session'
import Study from '#models/study'
import StudyLog from '#models/study_log'
import User from '#models/user'
import { authorize } from '#policies/permission_policy'

const ROWS_AT_ONCE = 400
const NOTHING = 'There is no such video that you may see.'

export interface ArchiveOrder {
  study: number
  user: number
  mode: Mode
  kind: ArchiveKind
}

export async function requestArchive(
  study: Study,
  mode: Mode,
  kind: ArchiveKind,
  actor: User
): Promise<void> {
  const held = await permissionsOf(actor, study)
  if (kind === 'all' || !held.has(dataPermission('code', mode)))
    await authorize(actor, dataPermission('read', mode), study)
  const watchable = await watchableRecordings(actor, study, mode)
  if (
    !(await watchable()
      .where(kind === 'consent' ? { consent: true } : {})
      .first())
  )
    throw conflict(NOTHING)

  await db.transaction(async (trx) => {
    await enqueue(trx, 'build_zipfile_of_videos', { study: study.id, user: actor.id, mode, kind })
    await StudyLog.write(trx, study, actor, 'videos_requested', { mode, kind })
  })
}

/** What goes in is decided now, not when it was asked for, and is checked again before the mail. */
export async function deliverArchive(order: ArchiveOrder, signal: AbortSignal): Promise<void> {
  using cleanUp = new DisposableStack()
  cleanUp.use(keepMemoryLow())
  const { user, study } = await partiesTo(order)
  const clips = await listClips(user, study, order.mode, order.kind)
  if (!clips.length) return reportFailure(order, NOTHING)

  const archive = await findOrWrite(order, archiveName(study, clips, order.kind), clips, signal)
  if (!(await mayDownload(await user.refresh(), archive))) {
    await purgeArchives()
    throw new Outage('Consent or access changed while the archive was being made.')
  }
  await mail(user, archiveReady(study, clips.length, archive, archiveLink(archive, user)))
}

export async function reportFailure(order: ArchiveOrder, reason: string): Promise<void> {
  const { user, study } = await partiesTo(order)
  await mail(user, archiveFailed(study, reason))
}

async function findOrWrite(
  order: ArchiveOrder,
  name: string,
  clips: Clip[],
  signal: AbortSignal
): Promise<Archive> {
  await using turn = await lock(archiveLock(name), signal)
  const archive = (await Archive.findBy({ name })) ?? (await record(order, name, clips))
  archive.size ??= await writeZip(archive.key, clips, AbortSignal.any([signal, turn.lost]))
  return archive.merge({ requestedAt: fromNow(0) }).save()
}

function record({ study, mode }: ArchiveOrder, name: string, clips: Clip[]): Promise<Archive> {
  return db.transaction(async (client) => {
    const archive = await Archive.create(
      { studyId: study, mode, name, size: null, requestedAt: fromNow(0) },
      { client }
    )
    const rows = clips.map(({ id }) => ({ archive_id: archive.id, recording_id: id }))
    await client.knexClient.batchInsert('archived_recordings', rows, ROWS_AT_ONCE)
    return archive
  })
}

async function partiesTo(order: ArchiveOrder): Promise<{ user: User; study: Study }> {
  return {
    user: await User.findOrFail(order.user),
    study: await Study.whole().where('id', order.study).firstOrFail(),
  }
}

function mail(user: User, letter: Letter): Promise<void> {
  return db.transaction((trx) => post(trx, [user], letter))
}
