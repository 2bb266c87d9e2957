import { type Link, type LocalStudy, writeLink } from '#app/sync/local'
import { FIELDS, type Remote, type RemoteStudy, detailsOf, differ } from '#app/sync/remote'

export interface Synced {
  study: RemoteStudy
  /** A line for each thing that was moved. */
  changes: string[]
}

/** Makes an empty study for a folder, and links the two at once, so that a failed push makes no second one. */
export async function createFor(
  folder: string,
  local: LocalStudy,
  portal: Remote,
  wanted = ''
): Promise<Link> {
  const query = new URLSearchParams({ q: wanted.replace(/-/g, ' ') })
  type Labs = { data: { id: string; name: string; slug: string | null }[] }
  const { data: labs } = await portal.call<Labs>('GET', `labs?${query}`)
  const named = labs.filter(({ name, slug }) =>
    [name.toLowerCase(), slug].includes(wanted.toLowerCase())
  )
  const lab = /^(\d+|[\da-f-]{36})$/i.test(wanted) ? wanted : named.length === 1 && named[0].id
  if (!lab) {
    const listed = labs.slice(0, 20).map(({ id, name }) => `\n  ${id}  ${name}`)
    throw new Error(`A new study needs --lab, with the name or id of one lab.${listed.join('')}`)
  }
  const name = local.details?.values.name
  const study = await portal.call<RemoteStudy>('POST', 'studies', { lab, name })
  const link = linkTo(portal, study, { files: new Map() })
  await writeLink(folder, link)
  return link
}

/** Sends what differs from the portal's newest revision. */
export async function push(
  folder: string,
  local: LocalStudy,
  portal: Remote,
  { id, link, force }: { id: string; link?: Link; force: boolean }
): Promise<Synced> {
  const remote = await portal.study(id)
  const form = new FormData()
  const files = new Map<string, { part: string } | null>()
  for (const [path, file] of local.files) {
    if (Object.hasOwn(remote.files, path) && remote.files[path].sha256 === file.sha256) continue
    const part = `file${files.size}`
    form.set(part, await file.content(), part)
    files.set(path, { part })
  }
  for (const path of Object.keys(remote.files)) if (!local.files.has(path)) files.set(path, null)

  const { values = remote, written = [] } = local.details ?? {}
  // What takes effect without a revision, such as the listing, is sent only if it was changed here.
  const meant = (field: (typeof FIELDS)[number]): boolean =>
    (Boolean(link) && differ(values[field], link!.details[field])) ||
    ((force || !link) && written.includes(field))
  const fields = FIELDS.filter((field) => differ(values[field], remote[field]) && meant(field))
  const newPicture = (local.picture?.sha256 ?? null) !== (link?.picture.local ?? null)
  const changes = [
    ...[...files].map(([path, file]) => `${file ? 'sent' : 'removed'} ${path}`),
    ...[...fields, ...(newPicture ? ['image'] : [])].map((field) => `set ${field}`),
  ]
  if (changes.length && remote.revision !== link?.revision && !force) {
    throw new Error(
      link
        ? 'The study has changed on the portal since this folder last had it. Pull first, or push with --force to replace those changes.'
        : 'This folder has never had that study. Pull it first, or push with --force to replace it.'
    )
  }

  const details = Object.fromEntries(fields.map((field) => [field, values[field]]))
  if (newPicture && local.picture) form.set('image', await local.picture.content(), 'picture')
  form.set('details', JSON.stringify({ ...details, ...(newPicture && { image: null }) }))
  form.set('files', JSON.stringify(Object.fromEntries(files)))
  form.set('base_revision', remote.revision)
  // With nothing to send, the link stays behind a portal that is ahead, so that a pull still brings that.
  if (!changes.length && link && !force) return { study: remote, changes }
  const study = changes.length
    ? await portal.call<RemoteStudy>('PATCH', `studies/${remote.id}/files`, form)
    : remote
  await writeLink(folder, linkTo(portal, study, local))
  return { study, changes }
}

function linkTo({ url }: Remote, study: RemoteStudy, { details, picture }: LocalStudy): Link {
  return {
    ...{ url, study: study.id, revision: study.revision },
    details: details?.values ?? detailsOf(study),
    picture: { local: picture?.sha256 ?? null, remote: study.image },
  }
}
