import { createHmac, timingSafeEqual } from 'node:crypto'
import { publicFiles } from '#app/builds/public_files'
import { conflict } from '#app/exceptions/refusal'
import { recipeHash } from '#app/players/recipe'
import { playerUrl } from '#app/site/addresses'
import { Recent } from '#app/site/recent'
import type { Manifest } from '#app/storage/blobs'
import PlayerVersion from '#models/player_version'
import Publication from '#models/publication'
import type Revision from '#models/revision'
import { settings } from '#start/settings'

/** A dry run's files come straight from the blobs, under a signed address, so that it needs no build. */

/** An address stays the same for this long, so that a browser keeps its files, and works for one period more. */
const PERIOD_MS = 4 * 3_600_000

const period = (): number => Math.floor(Date.now() / PERIOD_MS)

function keyOf(study: string, revisionId: number, issued: number): string {
  const signature = createHmac('sha256', settings.appKey)
    .update(`dry run/${study}/${revisionId}/${issued}`)
    .digest('hex')
  return `${revisionId}-${issued}-${signature.slice(0, 32)}`
}

/** On the origin of the study's preview, where its code may run. */
export function stageUrl(study: string, revision: Revision): string {
  return `${playerUrl(study, 'preview')}dry/${keyOf(study, revision.id, period())}/`
}

/** The revision that a key opens, if it is genuine and has not lapsed. */
export function revisionIdOf(study: string, key: string): number | undefined {
  const [id, issued] = key.split('-').map(Number)
  const [given, right] = [Buffer.from(key), Buffer.from(keyOf(study, id, issued))]
  const genuine = given.length === right.length && timingSafeEqual(given, right)
  return genuine && period() - issued <= 1 ? id : undefined
}

const stages = new Recent<Manifest>(50)

/** What was published of the revision or, if nothing was, what a build would publish. */
export function stageFiles(revision: Revision): Promise<Manifest> {
  return stages.get(`${revision.id}/${revision.hash}`, async () => {
    const { url, commit } = revision.player
    if (url || revision.details.external_url)
      throw conflict(
        `This study runs on ${url ? 'a custom player' : 'another site'}. Try it on the Preview tab.`
      )
    const published = await Publication.query()
      .where('revision_id', revision.id)
      .orderBy('kind')
      .first()
    if (published) return published.files
    const player =
      (await PlayerVersion.filesOf(`bundled:${commit}`)) ??
      (await PlayerVersion.filesOf(`built:${commit}:${await recipeHash()}`))
    if (!player) throw conflict('The player has not been built yet. Build a preview once.')
    return { ...player, ...(await publicFiles(revision)) }
  })
}
