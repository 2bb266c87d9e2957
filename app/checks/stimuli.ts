import { NotPublic, PublicRequests } from '#app/checks/public_request'
import type { Finding } from '#app/checks/report'
import type { Tried } from '#app/checks/try_out'
import { isAddress } from '#protocol/frames/assets'

const AT_ONCE = 6
const MOST_ASKED = 300
const [EACH_MS, ALL_MS] = [5000, 20_000]
/** The answer to a range of an empty file. */
const EMPTY = 416

type Stimuli = Tried['stimuli']

const missing = (message: string): Finding => ({ check: 'missing_stimulus', message })

/** Those that a script named while the study ran, which no reading of the protocol can find. */
export function missingFiles(stimuli: Stimuli, files: string[], known: Finding[]): Finding[] {
  const present = new Set(files)
  const exists = (name: string): boolean =>
    isAddress(name) || present.has(name.replace(/^\.\//, ''))
  return stimuli
    .filter(({ sources }) => !sources.some(exists))
    .filter(({ sources }) => !known.some(({ message }) => message.includes(`"${sources[0]}"`)))
    .map(({ sources, frame }) =>
      missing(`"${sources[0]}", in "${frame}", is not among the study's assets.`)
    )
}

export function outside(stimuli: Stimuli): Stimuli {
  return stimuli.filter(({ sources }) =>
    sources.every((source) => /^https?:\/\//i.test(source) && URL.canParse(source))
  )
}

/** Asks each outside host whether it has the stimuli. One of a medium's sources is enough. */
export async function missingOutside(
  stimuli: Stimuli,
  requests = new PublicRequests()
): Promise<Finding[]> {
  const [waiting, deadline] = [stimuli.slice(0, MOST_ASKED).entries(), Date.now() + ALL_MS]
  const findings: Finding[][] = []
  const barred = new Set<string>()
  let unasked = Math.max(stimuli.length - MOST_ASKED, 0)

  async function judge({ sources, frame }: Stimuli[number]): Promise<Finding[]> {
    let status = 0
    for (const source of sources) {
      const { host } = new URL(source)
      if (barred.has(host)) return []
      try {
        status = await requests.statusOf(source, AbortSignal.timeout(EACH_MS))
      } catch (error) {
        barred.add(host)
        const cause =
          error instanceof NotPublic
            ? `were not looked for, because ${error.message}`
            : 'could not be looked for, because that host did not answer'
        return [missing(`The stimuli on ${host} ${cause}.`)]
      }
      if (status < 300 || status === EMPTY) return []
    }
    return [missing(`${sources[0]}, in "${frame}", is answered with the status ${status}.`)]
  }

  await Promise.all(
    Array.from({ length: AT_ONCE }, async () => {
      for (const [index, stimulus] of waiting) {
        if (Date.now() > deadline) unasked++
        else findings[index] = await judge(stimulus)
      }
    })
  )
  const rest = unasked ? [missing(`${unasked} further outside stimuli were not looked for.`)] : []
  return [...findings.flat(), ...rest]
}
