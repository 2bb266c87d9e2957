import { purgeArchives } from '#app/archives/purge'
import { deleteWithdrawnVideos } from '#app/consent/withdrawal'
import { sendAnnouncements } from '#app/contact/announcements'
import { removeOldFolders } from '#app/housekeeping/folders'

import { deleteOldCopies } from '#database/migrate'

interface Chore {
  /** On the site's clock. */
  hour: number
  /** Resolves to a line for each thing that it removed or sent. */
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
  cleanup_withdrawn_videos: { hour: 5, run: deleteWithdrawnVideos },
  cleanup_upgrade_copies: { hour: 5, run: deleteOldCopies },
  send_announcements: { hour: 10, run: () => sendAnnouncements() },
} satisfies Record<string, Chore>

export type ChoreName = keyof typeof CHORES
