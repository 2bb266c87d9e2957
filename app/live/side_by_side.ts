import logger from '@adonisjs/core/services/logger'
import { conflict } from '#app/exceptions/refusal'
import { seatsFor } from '#app/live/cohorts'
import { liveServerOf } from '#app/server_scripts/script_thread'
import { simulate } from '#app/simulations/run'
import { playerUrl } from '#app/site/addresses'
import type Study from '#models/study'
import type User from '#models/user'

const MOST_MINUTES = 60

/** The simulated participants of each study's newest preview. */
const crowds = new Map<number, AbortController>()

export function stopCrowds(): void {
  for (const crowd of crowds.values()) crowd.abort()
}

/** Makes a preview cohort, sends simulated participants to its last seats, and gives the address that shows the others. */
export async function previewSideBySide(
  study: Study,
  { seats: shown, simulated = 0 }: { seats: number; simulated?: number },
  actor: User
): Promise<string> {
  if (!study.previewRevisionId) throw conflict('The study has no preview yet. Build one first.')
  if (!(await liveServerOf(study.previewRevisionId)))
    throw conflict('The preview has no live pages.')
  const seats = await seatsFor(study, 'preview', shown + simulated)

  if (simulated) {
    // They wait for a person, for as long as that takes, which no job should.
    const crowd = new AbortController()
    crowds.get(study.id)?.abort()
    crowds.set(study.id, crowd)
    const signal = AbortSignal.any([crowd.signal, AbortSignal.timeout(MOST_MINUTES * 60_000)])
    const order = {
      seats: seats.slice(shown),
      participants: simulated,
      mostParticipants: simulated,
    }
    simulate(study, actor, { ...order, signal, progress: async () => {} })
      .catch((error) => signal.aborted || logger.warn({ err: error }, 'Seats could not be filled'))
      .finally(() => crowds.get(study.id) === crowd && crowds.delete(study.id))
  }
  const names = seats.slice(0, shown).map(({ name }) => name)
  const path = `/side-by-side/${seats[0].cohort.name}/${names.join('.')}/`
  return new URL(path, playerUrl(study.uuid, 'preview')).href
}
