import { createReadStream, createWriteStream } from 'node:fs'
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises'
import { basename, dirname, join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { hashOf } from '#app/proof/verify_bundle'
import type { Manifest } from '#app/storage/blobs'
import { isLitter } from '#app/study_files/listing'
import { type Link, type LocalStudy, writeLink } from '#app/sync/local'
import type { Synced } from '#app/sync/push'
import { FIELDS, type Remote, detailsOf, differ } from '#app/sync/remote'
import { decodeText } from '#protocol/decode_text'
import { DEFAULT_DETAILS } from '#protocol/details'
import { setValue } from '#protocol/edits'

const PICTURE = 'picture.webp'

/** Brings what has changed on the portal, and keeps what has changed only here. */
export async function pull(
  folder: string,
  local: LocalStudy,
  portal: Remote,
  { id, link, force }: { id: string; link?: Link; force: boolean }
): Promise<Synced> {
  const study = await portal.study(id)
  const revisions = `studies/${study.id}/revisions`
  const base =
    link && (await portal.call<{ files: Manifest }>('GET', `${revisions}/${link.revision}`))
  const clashes: string[] = []
  const takes = (name: string, was: unknown, mine: unknown, theirs: unknown): boolean => {
    if (!differ(mine, theirs) || !differ(was, theirs)) return false
    if (differ(was, mine)) clashes.push(name)
    return true
  }

  const paths = [
    ...new Set([...Object.keys(study.files), ...Object.keys(base?.files ?? {})]),
  ].filter((path) =>
    takes(path, base?.files[path]?.sha256, local.files.get(path)?.sha256, study.files[path]?.sha256)
  )
  const known = (local.details && link?.details) ?? DEFAULT_DETAILS
  const mine = local.details?.values ?? DEFAULT_DETAILS
  const fields = FIELDS.filter((field) => takes(field, known[field], mine[field], study[field]))
  const newPicture = study.image !== (link?.picture.remote ?? null)
  const ownPicture = local.picture?.sha256 ?? null
  if (newPicture && ownPicture !== (link?.picture.local ?? null)) clashes.push('image')
  if (clashes.length && !force) {
    throw new Error(
      `These have changed both here and on the portal: ${clashes.join(', ')}. Nothing was pulled. With --force, the portal's versions replace yours.`
    )
  }
  const stray = paths.find((path) => isLitter(path) || /\\|^[a-z]:|^\//i.test(path))
  if (stray)
    throw new Error(`The portal names a file that a study cannot have: ${JSON.stringify(stray)}.`)

  await mkdir(folder, { recursive: true })
  const removed = paths.filter((path) => !study.files[path])
  const placeOf = (path: string): string => join(folder, local.files.get(path)?.name ?? path)
  for (const path of removed) await rm(placeOf(path), { force: true })
  for (const path of paths.filter((one) => study.files[one])) {
    const address = `${revisions}/${study.revision}/files/${path.split('/').map(encodeURIComponent).join('/')}`
    await download(await portal.send('GET', address), placeOf(path), study.files[path].sha256)
  }

  const picture = { local: link?.picture.local ?? null, remote: study.image }
  const changed: [string, unknown][] = fields.map((field) => [field, study[field]])
  if (newPicture) {
    const address = study.image && new URL(study.image).pathname
    picture.local = address && basename(address)
    if (address)
      await download(await portal.send('GET', address), join(folder, PICTURE), picture.local!)
    changed.push(['image', address ? PICTURE : undefined])
  }
  if (changed.length) {
    const file = join(folder, local.details?.file ?? 'study.json')
    const before = local.details ? decodeText(await readFile(file)) : '{}\n'
    await writeFile(
      file,
      changed.reduce((text, [field, value]) => setValue(text, [field], value), before)
    )
  }
  await writeLink(folder, {
    url: portal.url,
    study: study.id,
    revision: study.revision,
    details: detailsOf(study),
    picture,
  })
  const changes = [
    ...paths.map((path) => `${removed.includes(path) ? 'removed' : 'got'} ${path}`),
    ...changed.map(([field]) => `set ${field}`),
  ]
  return { study, changes }
}

/** A download that breaks off leaves the old file as it was. */
async function download(reply: Response, path: string, sha256: string): Promise<void> {
  const part = join(dirname(path), `.${sha256.replace(/\W/g, '')}.part`)
  await mkdir(dirname(path), { recursive: true })
  try {
    await pipeline(reply.body ?? [], createWriteStream(part))
    if ((await hashOf(createReadStream(part))) !== sha256)
      throw new Error(`${path} arrived damaged. Pull again.`)
    await rename(part, path)
  } finally {
    await rm(part, { force: true })
  }
}
