import mail from '@adonisjs/mail/services/main'
import { type ArchiveOrder, deliverArchive, reportFailure } from '#app/archives/deliver'
import { purgeArchives } from '#app/archives/purge'
import { finishBuild } from '#app/builds/finish_build'
import { repeatBuild } from '#app/builds/request_build'
import { runBuild } from '#app/builds/run_build'
import { giveUpChecks, runChecks } from '#app/checks/job'
import { CHAIN_JOBS, type ChainJobPayloads } from '#app/chains/jobs'
import { pauseIfFull } from '#app/eligibility/limit'
import { CHORES, type ChoreName } from '#app/housekeeping/chores'
import type { Letter } from '#app/mails/post'
import type { JobHandler } from '#app/queue/runner'
import { failSimulation, runSimulation } from '#app/simulations/job'
import { videoStore } from '#app/storage/store'
import Build from '#models/build'

export interface JobPayloads extends ChainJobPayloads {
  build: { id: number }
  mail: Letter & { id: string; to: string }
  announcement: JobPayloads['mail']
  delete_videos: { prefix: string }
  build_zipfile_of_videos: ArchiveOrder
  purge_archives: object
  pause_if_full: { study: number }
  chore: { name: ChoreName }
  simulation: { uuid: string }
  checks: { uuid: string }
}

const MAIL: JobHandler<JobPayloads['mail']> = {
  attempts: 15,
  async run({ id, to, subject, text, headers = {} }) {
    await mail.send((message) => {
      message.messageId(id).to(to).subject(subject).text(text)
      for (const [name, value] of Object.entries(headers)) message.header(name, value)
    })
  },
}

export const JOBS: { [Name in keyof JobPayloads]: JobHandler<JobPayloads[Name]> } = {
  ...CHAIN_JOBS,
  build: {
    attempts: 10,
    long: true,
    run: ({ id }, signal) => runBuild(id, signal),
    giveUp: async ({ id }, exception) =>
      void (await finishBuild(await Build.findOrFail(id), { exception })),
    startAgain: ({ id }) => repeatBuild(id),
  },
  mail: MAIL,
  announcement: { ...MAIL, patient: true },
  delete_videos: {
    attempts: 15,
    async run({ prefix }) {
      await videoStore.deleteAll(prefix)
      await purgeArchives()
    },
  },
  build_zipfile_of_videos: { attempts: 10, long: true, run: deliverArchive, giveUp: reportFailure },
  purge_archives: { attempts: 15, run: async () => void (await purgeArchives()) },
  pause_if_full: { attempts: 15, run: ({ study }) => pauseIfFull(study) },
  simulation: {
    attempts: 3,
    long: true,
    run: ({ uuid }, signal) => runSimulation(uuid, signal),
    giveUp: ({ uuid }, reason) => failSimulation(uuid, reason),
  },
  checks: {
    attempts: 3,
    long: true,
    run: ({ uuid }, signal) => runChecks(uuid, signal),
    giveUp: ({ uuid }, reason) => giveUpChecks(uuid, reason),
  },
  chore: { attempts: 5, long: true, run: async ({ name }) => void (await CHORES[name].run()) },
}
