import { checkFrame } from '../check_frame.js'
import { listedTrial } from '../frames/tasks/trial.js'
import { type JsonObject, type Path, isObject } from '../json.js'
import { JsonSource } from '../json_source.js'
import type { Limits } from '../limits.js'
import { ProblemList } from '../problem_list.js'
import { type Problem, StudyError, hasErrors } from '../problems.js'
import type { TrialList } from '../resolver/trial_list.js'
import { didYouMean } from '../suggest.js'
import { checkTrial } from './check_trial.js'
import { readFlow } from './flow.js'
import { type Entry, readJsonLines } from './json_lines.js'
import { idOf, listOf, plainKeys, queryOf, stimuliOf, typeName } from './spellings.js'

export const TRIALS_FILE = 'trial.jsonl'
export const MODULES_FILE = 'instruction.jsonl'
export const CONFIG_FILE = 'config.json'
export const TRIAL_FILES = [TRIALS_FILE, MODULES_FILE, CONFIG_FILE]

const ROLES = new Map([
  ['instruction', 'instruction'],
  ['test-trial', 'practice'],
  ['comprehension-quiz', 'quiz'],
])
const TAKEN =
  /^(id|stimuli(_id)?|queries|type|text|media_url|input_type|dimension|width|height|condition|include_in_model_prompt)$/

export interface ListOptions {
  assets: ReadonlySet<string>
  limits: Limits
  /** The frames of the study's protocol, which a flow can name too. */
  frames: string[]
}

/** Reads a trial list's files, given by their usual names. The list is null if there is an error. */
export function readTrialList(
  texts: Record<string, string | undefined>,
  options: ListOptions
): { list: TrialList | null; problems: Problem[] } {
  const reader = new Reader(options)
  const entries = [TRIALS_FILE, MODULES_FILE].map((file) =>
    reader.entriesOf(file, texts[file] ?? '')
  )
  // With lines missing, every id that they hold would be reported as unknown.
  if (!hasErrors(reader.problems())) {
    entries[0].forEach((entry) => reader.add(TRIALS_FILE, entry))
    entries[1].forEach((entry) => reader.add(MODULES_FILE, entry))
    if (!entries[0].length)
      reader.in(TRIALS_FILE).add('error', 'The file has no trials.', undefined, 1)
    const conditions = reader.flow(texts[CONFIG_FILE], entries[0].length)
    if (!hasErrors(reader.problems()))
      return { list: { frames: reader.frames(), conditions }, problems: reader.problems() }
  }
  return { list: null, problems: reader.problems() }
}

class Reader {
  #lists = new Map(TRIAL_FILES.map((file) => [file, new ProblemList(file)]))
  #items = new Map<string, { frame: JsonObject; file: string; entry: Entry }>()
  #named = new Set<string>()
  #practised = new Set<string>()

  constructor(private options: ListOptions) {}

  in(file: string): ProblemList {
    return this.#lists.get(file)!
  }

  problems(): Problem[] {
    const all = [...this.#lists.values()].flatMap((list) => list.sorted())
    return all.sort((a, b) => a.severity.localeCompare(b.severity))
  }

  frames(): TrialList['frames'] {
    const shown = [...this.#items].filter(([id]) => this.#named.has(id) || !this.#practised.has(id))
    return shown.map(([id, { frame }]) => [id, frame])
  }

  entriesOf(file: string, text: string): Entry[] {
    const { entries, faults } = readJsonLines(text, this.options.limits)
    for (const { message, line } of faults)
      if (!this.in(file).full) this.in(file).addAt('error', message, line)
    return entries
  }

  add(file: string, entry: Entry): void {
    const problems = this.in(file)
    const fail = (message: string, ...path: Path): void =>
      void (problems.full || problems.addAt('error', message, entry.lineOf(path)))
    const written = plainKeys(entry.value)
    const type = typeName(written.type)
    const role =
      ROLES.get(type) ?? (file === TRIALS_FILE ? 'trial' : type ? undefined : 'instruction')
    const id = idOf(written.id ?? (role === 'trial' ? written.stimuli_id : undefined))
    if (!role)
      return fail(
        `"type" has to be instruction, test_trial or comprehension_quiz, not "${written.type}".`,
        'type'
      )
    if (!id && file === MODULES_FILE)
      return problems.addAt(
        'warning',
        'This module has no "id", so no flow can name it, and it is not shown.',
        entry.lineOf()
      )
    if (!/^\P{Cc}{1,200}$/u.test(id) || /-repeat-\d+$/.test(id))
      return fail(
        'A trial needs an "id" or "stimuli_id" of up to 200 characters that does not end in "-repeat-" and a number.'
      )
    const twin = this.#items.get(id)
    if (twin)
      return fail(`The id "${id}" is taken, on line ${twin.entry.lineOf()} of ${twin.file}.`)

    const own = frameOf(written, id, role)
    const source = role === 'practice' ? idOf(written.stimuli_id) : ''
    const practised = this.#items.get(source)?.frame
    if (source && !practised)
      fail(
        `There is no trial "${source}" to practise.${didYouMean(source, this.#items.keys())}`,
        'stimuli_id'
      )
    this.#practised.add(source)
    const parts = (key: string): unknown[] => [...listOf(practised?.[key]), ...listOf(own[key])]
    this.#items.set(id, {
      frame: { ...practised, ...own, stimuli: parts('stimuli'), queries: parts('queries') },
      file,
      entry,
    })

    const findings = checkTrial(own)
    if (!findings.some(({ severity }) => severity === 'error'))
      findings.push(
        ...checkFrame(listedTrial, { ...own, id, kind: listedTrial.kind }, this.options.assets)
      )
    for (const { severity, message, path } of findings)
      if (!problems.full)
        problems.add(severity, message, path.length ? [id, ...path] : undefined, entry.lineOf(path))
  }

  flow(text: string | undefined, trials: number): TrialList['conditions'] {
    const problems = this.in(CONFIG_FILE)
    try {
      const source = text === undefined ? undefined : new JsonSource(text, this.options.limits)
      const config = isObject(source?.value) ? source.value : {}
      const key = Object.keys(config).find((name) => /^experiment_?flow$/i.test(name))
      problems.source = source
      if (config.stimuli_count !== undefined && Number(config.stimuli_count) !== trials)
        problems.add(
          'warning',
          `"stimuli_count" is ${config.stimuli_count}, but there are ${trials} trials.`,
          ['stimuli_count']
        )
      if (!key) return this.#inFileOrder()

      const conditions = readFlow(config[key], key, (id, path) => {
        this.#named.add(id)
        if (this.#items.has(id) || this.options.frames.includes(id) || problems.full) return
        problems.add(
          'error',
          `The flow names "${id}", which no trial or module has as its id.${didYouMean(id, this.#items.keys())}`,
          path
        )
      })
      for (const [id, { file, entry }] of this.#items)
        if (!this.#named.has(id) && !this.#practised.has(id))
          this.in(file).addAt(
            'warning',
            `The flow never names "${id}", so nobody will see it.`,
            entry.lineOf()
          )
      return conditions
    } catch (error) {
      if (!(error instanceof StudyError)) throw error
      problems.add('error', error.message, error.place.path, error.place.line)
      return []
    }
  }

  #inFileOrder(): TrialList['conditions'] {
    this.in(TRIALS_FILE).add(
      'warning',
      `No ${CONFIG_FILE} has an "experimentFlow", so everything runs in the order of the files.`
    )
    const ids = (file: string): string[] =>
      [...this.#items]
        .filter(([id, item]) => item.file === file && !this.#practised.has(id))
        .map(([id]) => id)
    const blocks = [ids(MODULES_FILE), ids(TRIALS_FILE)].filter(({ length }) => length)
    return [
      {
        name: 'condition_1',
        sequences: [{ id: 'seq_1', blocks, movable: [], shuffleTrials: false }],
      },
    ]
  }
}

function frameOf(written: JsonObject, id: string, role: string): JsonObject {
  const { condition, metadata } = written
  const about = { condition, ...(isObject(metadata) ? metadata : { metadata }) }
  const frame = {
    ...Object.fromEntries(Object.entries(written).filter(([key]) => !TAKEN.test(key))),
    ...{ kind: listedTrial.kind, id, role, stimuli: stimuliOf(written) },
    queries: listOf(written.queries).map(queryOf),
    metadata: condition === undefined && metadata === undefined ? undefined : about,
  }
  return JSON.parse(JSON.stringify(frame))
}
