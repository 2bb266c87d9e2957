import { setTimeout } from 'node:timers/promises'

/** The report of a study's newest revision, once its checks have finished. */
export async function checksOf(api, study) {
  for (let wait = 4; wait < 100_000; wait *= 1.2) {
    const { report } = await api.must('GET', `studies/${study}/checks`)
    if (report) return report
    await setTimeout(Math.min(wait, 2000))
  }
  throw new Error(`The checks of ${study} never finished.`)
}

/** Many tests' studies record without asking for consent, or are broken on purpose. */
export async function approve(api, study, route = 'transitions', more = {}) {
  await checksOf(api, study)
  const move = { name: 'approve', override: 'It is only a test.', ...more }
  return api.must('POST', `studies/${study}/${route}`, move)
}
