import { setTimeout } from 'node:timers/promises'
import { Random } from '#protocol/random'
import { PortalError, call } from '#simulation/http'

export interface Researcher {
  /** The address of the researchers' API. */
  api: string
  token: string
}

export interface Crowd {
  participants: number
  seed: number
  atOnce: number
  /** Goes through one session, and gives its id. */
  takePart(entry: { ticket: string; url: string }): Promise<string>
  progress?(done: number): void
}

export async function buildAndWait(
  { api, token }: Researcher,
  study: string,
  kind: 'preview' | 'deploy'
): Promise<void> {
  const { id } = await call<{ id: string }>('POST', `${api}/studies/${study}/builds`, token, {
    kind,
  })
  for (;;) {
    const { status, exception } = await call<{ status: string; exception: string }>(
      'GET',
      `${api}/builds/${id}`,
      token
    )
    if (status === 'succeeded') return
    if (status === 'failed') throw new PortalError(exception)
    await setTimeout(25)
  }
}

/** Sends simulated participants through a study's preview, accepts their consent, and lists what went wrong. */
export async function sendCrowd(
  { api, token }: Researcher,
  study: string,
  crowd: Crowd
): Promise<string[]> {
  const failures: string[] = []
  let [started, done] = [0, 0]

  async function oneAfterAnother(): Promise<void> {
    while (started < crowd.participants) {
      const number = ++started
      const seed = new Random(crowd.seed, `participant ${number}`).int(0, 2 ** 31 - 1)
      const entry = await call<{ ticket: string; url: string }>(
        'POST',
        `${api}/studies/${study}/tickets`,
        token,
        { mode: 'simulated', seed }
      )
      try {
        const session = await crowd.takePart(entry)
        await call('PUT', `${api}/sessions/${session}/consent`, token, { ruling: 'accepted' })
      } catch (error) {
        failures.push(`Participant ${number} (seed ${seed}): ${(error as Error).message}`)
      }
      crowd.progress?.(++done)
    }
  }

  await Promise.all(Array.from({ length: crowd.atOnce }, oneAfterAnother))
  return failures
}
