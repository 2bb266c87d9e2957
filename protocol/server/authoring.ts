// What a study's server.ts imports as `studyhall/study`.
import { type Tasks, declareTasks } from '../chains/declare.js'
import type { LiveStudy } from '../live/pages.js'
import { Random } from '../random.js'

export { field } from '../live/fields.js'
export { notify, refresh } from '../live/handles.js'
export type { Cohort, Group, Session } from '../live/handles.js'
export * from '../live/pages.js'
export { chunk, normal, poisson, sample, shuffle, uniform } from '../sampling/helpers.js'
export {
  cachedAsset,
  externalAsset,
  fileAsset,
  inheritedAssets,
  listAssets,
  madeAsset,
  onDemandAsset,
  wav,
} from '../assets/sources.js'
export { gibbs } from '../chains/gibbs.js'
export { imitation, mcmc, staticTrials } from '../chains/kinds.js'
export { chains } from '../chains/task.js'
export { refuse } from './bridge.js'
export { markup, unescaped } from './markup.js'
export { Decimal, decimal, sum } from './money.js'

/** The default export of server.ts. */
export function defineServer({ tasks, assets, ...live }: LiveStudy & Tasks): object {
  return { ...live, chains: declareTasks({ tasks, assets }) }
}

/** Random numbers that can be stored in a field, and go on where they stopped. */
export function randomGenerator(seed = Math.floor(Math.random() * 2 ** 31)): Random {
  return new Random(seed)
}
