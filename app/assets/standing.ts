import type { QueryClientContract } from '@adonisjs/lucid/types/database'
import { whereConsented } from '#app/consent/visibility'
import Asset, { type Attached } from '#models/asset'
import Session from '#models/session'

/** Whether other participants may be given an asset. `later` waits for a ruling on its consent. */
export type Standing = 'yes' | 'later' | 'never'

export async function standingOf(asset: Asset, client?: QueryClientContract): Promise<Standing> {
  if (!asset.sessionId) return 'yes'
  const own = () =>
    Session.query({ client }).select('id').where({ id: asset.sessionId, withdrawn: false })
  if (!(await own().whereNot('ruling', 'rejected').first())) return 'never'
  return !asset.personal || (await whereConsented(own()).first()) ? 'yes' : 'later'
}

/** The worst standing among them. One that has been erased is `never`. */
export async function standingOfAll(
  attached: Attached,
  client: QueryClientContract
): Promise<Standing> {
  const uuids = [...new Set(Object.values(attached))]
  if (!uuids.length) return 'yes'
  const assets = await Asset.query({ client })
    .select('session_id', 'personal')
    .whereIn('uuid', uuids)
  const all: Standing[] = assets.length < uuids.length ? ['never'] : []
  for (const asset of assets) all.push(await standingOf(asset, client))
  return (['never', 'later'] as const).find((one) => all.includes(one)) ?? 'yes'
}
