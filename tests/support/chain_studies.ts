import { Taker, chainRows, zipFor } from '#tests/support/chains'
import { studyIn } from '#tests/support/studies'

/** Deploys a study whose server.ts has this task. */
export async function chainStudy(task, options = {}) {
  const study = await studyIn('active', { upload: await zipFor(task, options), ...options.details })
  const { live_revision: live, problems } = await study.read()
  if (!live) throw new Error(JSON.stringify([problems, (await study.log()).at(-1)]))
  return Object.assign(study, {
    taker: async () => new Taker([await study.guest()]),
    /** A new participant, with their first trial. */
    async arrival() {
      const taker = new Taker([await study.guest()])
      await taker.next()
      return taker
    },
    rows: (name, mode?) => chainRows(study.owner, study, name, mode),
    rule: (taker, ruling) => study.owner.must('PUT', `sessions/${taker.id}/consent`, { ruling }),
  })
}
