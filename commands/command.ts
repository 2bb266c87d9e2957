import type { ParseArgsOptionsConfig } from 'node:util'
import { type Problem, describeProblem } from '#protocol/problems'

export type Flags = Record<string, string | boolean | undefined>

export interface Command {
  /** The names of the arguments. One in square brackets can be left out. */
  args: string[]
  options: ParseArgsOptionsConfig
  /** Resolves to the exit code. */
  run(args: string[], flags: Flags): Promise<number>
}

/** The command was called wrongly. */
export class UsageError extends Error {}

export function wholeFlag(
  flags: Flags,
  name: string,
  fallback: number,
  min: number,
  max: number
): number {
  const value = flags[name]
  if (value === undefined) return fallback
  if (/^\d+$/.test(String(value)) && Number(value) >= min && Number(value) <= max)
    return Number(value)
  throw new UsageError(`--${name} has to be a whole number from ${min} to ${max}, not "${value}".`)
}

export function seedFlag(flags: Flags): number {
  return wholeFlag(flags, 'seed', 1, 0, Number.MAX_SAFE_INTEGER)
}

/** The settings are read when the application is first imported, so this comes before. */
export function useDataFolder({ data }: Flags): void {
  if (data) process.env.DATA_DIR = String(data)
}

export function problemLines(problems: Problem[]): string {
  return problems.map((problem) => `${problem.severity}: ${describeProblem(problem)}\n`).join('')
}

export function untilStopped(): Promise<unknown> {
  return new Promise((resolve) =>
    ['SIGINT', 'SIGTERM', 'SIGHUP'].forEach((signal) => process.on(signal, resolve))
  )
}
