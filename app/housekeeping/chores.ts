import { purgeArchives } from '#app/archives/purge'
import { removeOldFolders } from '#app/housekeeping/folders'

interface Chore {
  /** On the site's clock. */
  hour: number
  /** Resolves to the names of what it removed. */
  run(): Promise<string[]>
}

export const CHORES = {
  cleanup_builds: { hour: 2, run: () => removeOldFolders('deployments') },
  cleanup_docker_images: {
    hour: 3,
    run: async () => (await import('#app/housekeeping/images')).removeUnusedImages(),
  },
  cleanup_checkouts: { hour: 4, run: () => removeOldFolders('checkouts') },
  cleanup_archives: { hour: 5, run: purgeArchives },
} satisfies Record<string, Chore>

export type ChoreName = keyof typeof CHORES
