import { posix } from 'node:path'
import db from '@adonisjs/lucid/services/db'
import { randomUUID } from 'node:crypto'

import { makeAsset, scriptHash } from '#app/chains/script'
import { videoFolder } from '#app/sessions/recordings'
import { newSecret, sha256 } from '#app/site/secrets'
import { type Manifest, storeBytes } from '#app/storage/blobs'
import { videoStore } from '#app/storage/store'
import Asset, { type Attached } from '#models/asset'
import type Recording from '#models/recording'
import type Revision from '#models/revision'
import type Session from '#models/session'
import { type AssetSource, type AssetSources, type Packed } from '#protocol/assets/sources'
import { filesAt, readSources, unpack } from '#protocol/assets/read'
import { StudyError } from '#protocol/problems'

const AT_ONCE = 200

type Columns = Pick<Asset, 'kind' | 'extension' | 'files'> &
  Partial<Pick<Asset, 'source' | 'personal' | 'sessionId'>>

interface Wanted {
  identity: string
  /** Called only if the study has no such asset yet. */
  make(): Promise<Columns>
}

/** Where a session's own assets are, beside its recordings. */
export function ownFolder(session: Session): string {
  return `${videoFolder(session)}/assets`
}

/** Makes and stores what a script asks for, unless the study has it. Each list's assets come back by their keys. */
export async function register(
  revision: Revision,
  lists: (AssetSources | undefined)[],
  session?: Session
): Promise<Attached[]> {
  const entries = lists.map((list) => Object.entries(readSources(list)))
  const sources = entries.flat().map(([, source]) => source)
  const uuids: string[] = []
  for (let start = 0; start < sources.length; start += AT_ONCE)
    uuids.push(...(await uuidsOf(revision, sources.slice(start, start + AT_ONCE), session)))
  const next = uuids.values()
  return entries.map((list) => Object.fromEntries(list.map(([key]) => [key, next.next().value!])))
}

async function uuidsOf(
  revision: Revision,
  sources: AssetSource[],
  session?: Session
): Promise<string[]> {
  const script = await scriptHash(revision)
  const wanted = sources.flatMap((one) => ('id' in one ? [] : want(revision, script, one, session)))
  const stored = (await store(revision.studyId, wanted)).values()
  const named = sources.flatMap((one) => ('id' in one ? one.id : []))
  const known = named.length
    ? await db
        .from('assets')
        .knexQuery.where('study_id', revision.studyId)
        .whereIn('uuid', named)
        .pluck('uuid')
    : []
  if (named.some((id) => !known.includes(id))) throw new StudyError('This study has no such asset.')
  return sources.map((one) => ('id' in one ? one.id : stored.next().value!))
}

function want(
  revision: Revision,
  script: string,
  source: Exclude<AssetSource, { id: string }>,
  session?: Session
): Wanted {
  const as = (parts: unknown, make: Wanted['make']): Wanted => ({
    identity: sha256(JSON.stringify(parts)),
    make,
  })
  if ('external' in source)
    return as(source, async () => ({
      ...{ kind: 'external', extension: '', files: {} },
      source: { url: source.external },
    }))
  if ('file' in source) {
    const [files, personal] = [filesAt(revision.files, source.file), Boolean(source.personal)]
    const extension = '' in files ? posix.extname(source.file).slice(1).toLowerCase() : ''
    return as([files, extension, personal], async () => ({
      kind: 'file',
      extension,
      files,
      personal,
    }))
  }
  const { extension } = source
  if ('maker' in source) {
    const maker = { revision: revision.id, number: source.maker, args: source.args }
    // The whole script is in the key, because a maker can call any other function of it.
    return as([script, source], async () =>
      source.onDemand
        ? { kind: 'on_demand', extension, files: {}, source: { maker } }
        : { kind: 'cached', extension, files: await keep(await makeAsset(revision, maker)) }
    )
  }
  const owner = source.personal ? session : undefined
  return as([source, owner?.uuid], async () => ({
    ...{ kind: 'made', extension, personal: source.personal, sessionId: owner?.id },
    files: await keep(source.content, owner),
  }))
}

/** What is personal stays out of the shared blobs, which are never deleted. */
async function keep(packed: Packed, owner?: Session): Promise<Manifest> {
  const files: [string, Manifest[string]][] = []
  for (const [name, bytes] of unpack(packed)) {
    if (owner) await videoStore.put(`${ownFolder(owner)}/${sha256(bytes)}`, bytes)
    files.push([
      name,
      owner ? { sha256: sha256(bytes), size: bytes.length } : await storeBytes(bytes),
    ])
  }
  return Object.fromEntries(files)
}

export async function registerRecording(
  session: Session,
  recording: Recording,
  personal: boolean
): Promise<string> {
  const make = async (): Promise<Columns> => ({
    ...{ kind: 'recording', extension: recording.type.split('/')[1], files: {} },
    ...{ sessionId: session.id, source: { recording: recording.id } },
    // No setting passes a face on before its consent is accepted.
    personal: personal || !recording.type.startsWith('audio/'),
  })
  const [uuid] = await store(session.studyId, [{ identity: recording.uuid, make }])
  return uuid
}

async function store(studyId: number, wanted: Wanted[]): Promise<string[]> {
  if (!wanted.length) return []
  const find = async (): Promise<Map<string, string>> => {
    const rows = await Asset.query()
      .select('identity', 'uuid')
      .where({ studyId })
      .whereIn(
        'identity',
        wanted.map(({ identity }) => identity)
      )
    return new Map(rows.map(({ identity, uuid }) => [identity, uuid]))
  }
  let found = await find()
  const rows = new Map<string, object>()
  for (const { identity, make } of wanted) {
    if (found.has(identity) || rows.has(identity)) continue
    const { kind, extension, files, source = {}, personal = false, sessionId = null } = await make()
    rows.set(identity, {
      ...{
        uuid: randomUUID(),
        study_id: studyId,
        session_id: sessionId,
        identity,
        kind,
        extension,
      },
      ...{ personal, files: JSON.stringify(files), created_at: new Date().toISOString() },
      source: JSON.stringify(sessionId ? { ...source, ownKey: newSecret(16) } : source),
    })
  }
  if (rows.size) {
    await db
      .table('assets')
      .knexQuery.insert([...rows.values()])
      .onConflict(['study_id', 'identity'])
      .ignore()
    found = await find()
  }
  return wanted.map(({ identity }) => found.get(identity)!)
}
