import { Readable } from 'node:stream'
import { refusal } from '#app/study_files/faults'
import type { StudyFile } from '#app/study_files/listing'
import type { TextFile } from '#app/study_files/read'
import { isGenerator } from '#protocol/generator'
import type { Limits } from '#protocol/limits'
import type { Problem } from '#protocol/problems'
import { TRIAL_LIST } from '#protocol/resolver/trial_list'
import { readJsonLines } from '#protocol/trials/json_lines'
import { CONFIG_FILE, MODULES_FILE, TRIALS_FILE, readTrialList } from '#protocol/trials/read_list'

/** A trial list's files, each under its usual name. */
export type TrialFiles = Record<string, TextFile>

type Finder = (usual: RegExp, fits: (text: string) => boolean) => Promise<TextFile[]>

/** Stands in where a trial list has no protocol, and is what to add other frames to. */
export const LIST_PROTOCOL: TextFile = {
  file: 'protocol.json',
  text: JSON.stringify(
    { frames: { trials: { kind: 'choice', sampler: TRIAL_LIST } }, sequence: ['trials'] },
    null,
    2
  ),
}

const hasModules = (text: string): boolean =>
  /"type"\s*:\s*"(instruction|test_trial|comprehension_\w+)"/i.test(text)

export function looksLikeTrials(text: string, file = ''): boolean {
  if (isGenerator(text) || /"frames"\s*:\s*{/.test(text)) return false
  return /\.jsonl$/i.test(file) || /"(stimuli|queries|input_type)"\s*:/i.test(text)
}

/** Beside a protocol, only a file with a usual name is taken for a trial list. */
export async function findTrialFiles(
  find: Finder,
  hasProtocol: boolean,
  limits: Limits
): Promise<TrialFiles | undefined> {
  const trials = await find(
    /^(trials?|stimuli)\.jsonl$/i,
    (text) => !hasProtocol && looksLikeTrials(text) && !hasModules(text)
  )
  if (!trials.length) return undefined
  const found = Object.entries({
    [TRIALS_FILE]: trials,
    [MODULES_FILE]: (await find(/^instructions?\.jsonl$/i, hasModules)).filter(
      ({ file }) => !trials.some((one) => one.file === file)
    ),
    [CONFIG_FILE]: await find(/^config\.json$/i, (text) => /"experimentFlow"\s*:/i.test(text)),
  })
  const files: TrialFiles = {}
  const problems: Problem[] = []
  for (const [usual, candidates] of found) {
    const names = candidates.map(({ file }) => file).join(', ')
    if (candidates.length > 1)
      throw refusal([
        {
          severity: 'error',
          message: `Several files could be ${usual}: ${names}. Keep one.`,
          file: null,
          line: null,
          path: null,
        },
      ])
    if (!candidates.length) continue
    const { file, text } = (files[usual] = candidates[0])
    for (const fault of usual === CONFIG_FILE
      ? []
      : readJsonLines(text, limits).faults.slice(0, 100))
      problems.push({ severity: 'error', ...fault, file, path: null })
  }
  if (problems.length) throw refusal(problems)
  return files
}

/** A lone file replaces only a study's protocol, so its trials become the frames of one. */
export function asLoneProtocol({ file, text }: TextFile, limits: Limits): TextFile {
  const { list, problems } = readTrialList(
    { [TRIALS_FILE]: text },
    { assets: new Set(), limits, frames: [] }
  )
  if (!list)
    throw refusal(
      problems
        .filter(({ severity }) => severity === 'error')
        .map((problem) => ({ ...problem, file }))
    )
  const protocol = {
    frames: Object.fromEntries(list.frames),
    sequence: list.frames.map(([id]) => id),
  }
  return { file, text: JSON.stringify(protocol, null, 1) }
}

export function inMemory({ text }: TextFile): StudyFile {
  const bytes = Buffer.from(text)
  return { size: bytes.length, open: async () => Readable.from(bytes) }
}
