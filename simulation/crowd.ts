import type { Program } from '#protocol/generator'
import type { JsonObject } from '#protocol/json'
import type { Limits } from '#protocol/limits'
import { Random } from '#protocol/random'
import { type AskModel, Decider } from '#protocol/simulation/decider'
import { QuickJsScripts } from '#sandbox/quickjs_scripts'
import { LanguageModel, type ModelAccess } from '#simulation/language_model'
import { Line } from '#simulation/line'
import { Lull } from '#simulation/lull'
import type { Role } from '#simulation/mind'
import type { Outcome } from '#simulation/participant'
import { type Report, Tally } from '#simulation/tally'

export interface Crowd {
  protocol: Program
  /** The kit and the study's own frames, if it has any. */
  code: string[]
  limits: Limits
  /** The kit and the study's simulate.ts, if it has one. */
  script?: string[]
  /** Without these two, the script decides. */
  participants?: number
  seed?: number
  /** How many to take where neither the caller nor the script says. */
  usualCount: number
  mostParticipants: number
  atOnce: number
  /** Only the command line gives this. */
  modelAccess?: ModelAccess
}

/** What the portal does for a crowd. */
export interface Organiser {
  /** For the participant with this `number`, from 1 to `total`. */
  ticket(seed: number, number: number, total: number): Promise<{ ticket: string; url: string }>
  acceptConsent(session: string): Promise<void>
  progress(done: number, total: number): Promise<void>
}

export type Way = (entry: { ticket: string; url: string }, role: Role) => Promise<Outcome>

/** Sends simulated participants through a study's preview, accepts their consent, and reports. */
export async function sendCrowd(crowd: Crowd, organiser: Organiser, way: Way): Promise<Report> {
  const model = crowd.modelAccess && new LanguageModel(crowd.modelAccess)
  const askAs = (who: string): AskModel | undefined =>
    model && ((request, occasion) => model.ask(request, `${who}/${occasion}`))
  const { seed, drawn, models, functions } = await cast(crowd, askAs)
  const total = Math.min(
    crowd.participants ?? drawn?.length ?? crowd.usualCount,
    crowd.mostParticipants
  )
  const tally = new Tally(crowd.protocol, seed, functions)
  const [admissions, deals] = [new Line(), new Line()]
  // Outcomes are counted in order too, so that the report is the same however they were scheduled.
  const waiting = new Map<number, Outcome | Error>()
  const lull = new Lull()
  let [started, counted] = [0, 0]

  async function oneAfterAnother(): Promise<void> {
    lull.busy++
    while (started < total) {
      const number = ++started
      const role: Role = {
        ...{
          script: crowd.script,
          models,
          lull,
          traits: drawn?.[(number - 1) % drawn.length] ?? { index: number - 1 },
        },
        ...{ ask: askAs(`${seed}/${number}`), admission: admissions.join(), dealing: deals.join() },
      }
      try {
        const entry = await organiser.ticket(
          new Random(seed, `participant ${number}`).int(0, 2 ** 31 - 1),
          number,
          total
        )
        const outcome = await way(entry, role)
        await organiser.acceptConsent(outcome.session)
        waiting.set(number, outcome)
      } catch (error) {
        waiting.set(number, error as Error)
      } finally {
        role.admission.pass()
        role.dealing.pass()
      }
      for (; waiting.has(counted + 1); waiting.delete(counted)) tally.add(waiting.get(++counted)!)
      await organiser.progress(counted + waiting.size, total)
    }
    lull.busy--
  }

  await Promise.all(Array.from({ length: crowd.atOnce }, oneAfterAnother))
  return tally.report()
}

interface Cast {
  seed: number
  drawn: JsonObject[] | null
  models: string[]
  /** The script's decision functions, as `key.name`. */
  functions: string[]
}

async function cast(crowd: Crowd, askAs: (who: string) => AskModel | undefined): Promise<Cast> {
  const { script, limits, code } = crowd
  if (!script) return { seed: crowd.seed ?? 1, drawn: null, models: [], functions: [] }
  using first = await QuickJsScripts.create(limits, code)
  const { outline } = new Decider(first, script, 0)
  const seed = crowd.seed ?? (Number(outline.seed ?? 1) || 0)

  using scripts = await QuickJsScripts.create(limits, code)
  const decider = new Decider(scripts, script, seed, askAs(`${seed}/all`))
  return {
    seed,
    drawn: await decider.participants(crowd.participants ?? crowd.usualCount),
    models: [...decider.models],
    functions: outline.simulators.flatMap(([key, names]) => names.map((name) => `${key}.${name}`)),
  }
}
