import mail from '@adonisjs/mail/services/main'
import { abandonBuild, runBuild } from '#app/builds/run_build'
import type { Letter } from '#app/mails/post'
import type { JobHandler } from '#app/queue/worker'
import { videoStore } from '#app/storage/store'

export interface JobPayloads {
  build: { id: number }
  mail: Letter & { id: string; to: string }
  delete_videos: { prefix: string }
}

export const JOBS: { [Name in keyof JobPayloads]: JobHandler<JobPayloads[Name]> } = {
  build: {
    attempts: 3,
    run: ({ id }) => runBuild(id),
    giveUp: ({ id }, reason) => abandonBuild(id, reason),
  },
  mail: {
    attempts: 15,
    async run({ id, to, subject, text }) {
      await mail.send((message) => void message.messageId(id).to(to).subject(subject).text(text))
    },
  },
  delete_videos: { attempts: 15, run: ({ prefix }) => videoStore.deleteAll(prefix) },
}
