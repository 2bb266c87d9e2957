import type { Input } from '#app/chains/task'
import type { FromTasks, ToTasks } from '#app/chains/thread'
import { ScriptThread, serverOf } from '#app/server_scripts/script_thread'
import type { DeclaredTasks } from '#app/study_files/chain_tasks'
import { SERVER_FILES } from '#app/study_files/own_code'
import type Revision from '#models/revision'
import type { Packed } from '#protocol/assets/sources'
import type { Steps } from '#protocol/chains/host'
import { describeLimit } from '#protocol/limits'
import { StudyError } from '#protocol/problems'
import { settings } from '#start/settings'

const IDLE_MS = 60_000
const NONE: DeclaredTasks = { tasks: new Map(), assets: {}, hash: '', warnings: [] }

const threads = new Map<
  number,
  { thread: ScriptThread<ToTasks, FromTasks>; idle: NodeJS.Timeout }
>()

export async function chainsOf({ id, files }: Revision): Promise<DeclaredTasks> {
  return (SERVER_FILES.some((name) => name in files) && (await serverOf(id))?.chains) || NONE
}

export async function scriptHash(revision: Revision): Promise<string> {
  return (await chainsOf(revision)).hash
}

export async function takeStep<Name extends keyof Steps>(
  revision: Revision,
  task: string,
  step: Name,
  input: Input<Name>,
  occasion: string
): Promise<ReturnType<Steps[Name]>> {
  const json = await ask(revision, [{ task, step, input }, occasion])
  // Frames go into the session's log, and the rest into a row. These steps give lists, or assets' content.
  const bulky = [
    'start',
    'assets',
    'makeTrial',
    'afterTrial',
    'afterNode',
    'grow',
    'admit',
  ].includes(step)
  const limit = bulky ? 'requestBytes' : 'eventBytes'
  if (json.length > settings.limits[limit] / 2)
    throw new StudyError(
      `The task's ${step} gave over half the limit of ${describeLimit(settings.limits, limit)}.`
    )
  return JSON.parse(json)
}

/** The same arguments draw the same random numbers, so a file that is made again is the same. */
export async function makeAsset(
  revision: Revision,
  { number, args }: { number: number; args: unknown }
): Promise<Packed> {
  return JSON.parse(await ask(revision, [{ maker: number, args }, JSON.stringify(args)]))
}

async function ask({ id }: Revision, input: ToTasks): Promise<string> {
  const { code } = (await serverOf(id))!
  let open = threads.get(id)
  if (!open || open.thread.ended) {
    clearTimeout(open?.idle)
    const thread = new ScriptThread<ToTasks, FromTasks>('app/chains/thread.js', code)
    const idle = setTimeout(
      () => (threads.delete(id), void thread.stop()),
      IDLE_MS + settings.limits.scriptMs
    ).unref()
    threads.set(id, (open = { thread, idle }))
  }
  open.idle.refresh()
  const reply = await open.thread.ask(input)
  open.idle.refresh()
  if ('fault' in reply) throw new StudyError(reply.fault)
  return reply.json
}
