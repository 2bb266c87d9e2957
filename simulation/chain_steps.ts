import { type Offer, lastStep, takeOffer } from '#protocol/chains/offer'
import { StudyError } from '#protocol/problems'
import type { Run, Visit } from '#protocol/run'
import { PortalError } from './http.js'
import type { SessionClient } from './session_client.js'

/** Does what the view of `exp-chain-trials` does: hands in the last answer, and takes what comes next. */
export async function takeChainStep(
  client: SessionClient,
  run: Run,
  visit: Visit,
  clock: number
): Promise<void> {
  const task = String(visit.frame.task)
  await client.send(run.takeEvents(), { last: true })
  const ask = (): Promise<Offer> =>
    client
      .call<Offer>('POST', `chains/${encodeURIComponent(task)}`, { after: lastStep(run, task) })
      .catch((error) => {
        throw error instanceof PortalError && error.status === 422
          ? new StudyError(error.message)
          : error
      })
  let offer = await ask()
  while ('wait' in offer) offer = await ask()
  if ('frames' in offer) return takeOffer(run, offer.frames, visit.frame)

  const timestamp = new Date(clock).toISOString()
  const data = {
    ...offer.result,
    eventTimings: [{ eventType: `${visit.frame.kind}:nextFrame`, timestamp }],
    frameDuration: 0,
  }
  if (!offer.result.failed) return run.advance(visit, 'DEFAULT', data)
  run.save(visit, 'DEFAULT', data)
  run.exitEarly(timestamp, offer.result.failed)
}
