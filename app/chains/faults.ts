import type { Task } from '#app/chains/task'
import ChainTask from '#models/chain_task'
import { StudyError } from '#protocol/problems'

export const SCRIPT_ERROR = 'script_error'

/** Keeps a script's error for the Chains page, and gives it as a reason to fail with. Any other error is thrown on. */
export async function noteFault({ id }: Task, error: unknown): Promise<string> {
  if (!(error instanceof StudyError)) throw error
  const fault = asReason(error.message)
  await ChainTask.query().where({ id }).update({ fault })
  return `${SCRIPT_ERROR}: ${fault}`
}

/** PostgreSQL refuses a NUL in text. */
export function asReason(given: unknown): string {
  return String(given).replaceAll('\0', '').slice(0, 500)
}

/** A participant is carried on past a script's error. A preview or a simulation is there to find it, and stops. */
export function stopRehearsal({ row }: Task, reason: string | null): void {
  if (row.mode !== 'live' && reason?.startsWith(`${SCRIPT_ERROR}: `))
    throw new StudyError(reason.slice(SCRIPT_ERROR.length + 2))
}
