import type { DataCollection, JsPsych, initJsPsych } from 'jspsych'
import { type JsonObject, isObject } from '#protocol/json'
import { type Experiment, rowId } from '#protocol/jspsych'
import { t } from '#protocol/language'
import { Random } from '#protocol/random'
import type { Engine } from '../engine/engine.js'
import { chsPlugins, exitSurvey, recordingOf } from './chs_plugins.js'
import { provideGlobals } from './globals.js'
import { loadExperiment } from './load.js'
import { Rows } from './rows.js'
import type { TrialRun } from './run.js'

/** These change the page rather than ask anything, so they run again when a session is resumed. */
const RUN_AGAIN = [
  'preload',
  'call-function',
  'fullscreen',
  'start-record-plugin',
  'stop-record-plugin',
]
const NAVIGATION_MS = 100

type Callback = (value: never) => unknown
type Options = Partial<
  Record<'on_trial_start' | 'on_trial_finish' | 'on_data_update' | 'on_finish', Callback>
>
type Plugin = { info: { name: string }; chsType?: string }

/** Runs a researcher's jsPsych script, and saves what it records. */
export class Host {
  readonly display = Object.assign(document.createElement('div'), { className: 'experiment' })
  /** True while a trial is being answered from the log, after a reload. */
  replaying = false
  #jsPsych?: JsPsych
  #rows: Rows
  #random: Random
  #exitTrial?: JsonObject
  #leaving = false

  constructor(
    readonly engine: Engine,
    readonly run: TrialRun
  ) {
    this.#rows = new Rows(engine)
    this.#random = this.#randomAfter(0)
  }

  /** The id of the trial that is running. */
  trialId(type: string): string {
    return `${this.#values().length}-${type}`
  }

  async start(): Promise<void> {
    const { connection } = this.engine
    Math.random = () => this.#random.float()
    // A trial's own on_finish may leave the page before jsPsych has reported the row.
    addEventListener('beforeunload', () => this.#rows.save(this.#values()))
    await provideGlobals(connection, (init) => (options) => this.#init(init, options))
    Object.assign(window, chsPlugins(this))
    await loadExperiment(
      (connection.program as { experiment: Experiment }).experiment,
      this.display
    )
  }

  mark(type: 'consent' | 'complete'): void {
    if (!this.run.log[type === 'consent' ? 'consented' : 'completed'])
      this.engine.save(() => this.run.emit({ type }))
  }

  leave(): void {
    this.#leaving = true
    if (!this.#jsPsych) return this.run.end()
    // jsPsych 7 has it under another name.
    const { abortExperiment, endExperiment } = this.#jsPsych as JsPsych & {
      endExperiment: JsPsych['abortExperiment']
    }
    ;(abortExperiment ?? endExperiment).call(this.#jsPsych, undefined, { aborted: true })
  }

  #values(): JsonObject[] {
    return this.#jsPsych?.data.get().values() ?? []
  }

  /** A new stream after each trial, so that a replayed trial draws nothing away from the later ones. */
  #randomAfter(trials: number): Random {
    return new Random(this.engine.connection.briefing.context.seed, `trial/${trials}`)
  }

  #init(init: typeof initJsPsych, given: Options = {}): JsPsych {
    let added: JsonObject = {}
    const jsPsych = (this.#jsPsych = init({
      display_element: this.display,
      ...given,
      on_trial_start: (trial: JsonObject & { type: Plugin }) => {
        const { name } = trial.type.info
        this.replaying =
          !RUN_AGAIN.includes(name) && 'timelineDependencies' in jsPsych && this.#answered(name)
        added = {
          chs_type: trial.type.chsType,
          chs_recording: recordingOf(this.engine.recordings.session, true),
        }
        given.on_trial_start?.(trial as never)
      },
      on_trial_finish: (row?: JsonObject) => {
        this.#random = this.#randomAfter(this.#values().length)
        for (const [key, value] of Object.entries(added))
          if (row && value && !row.aborted) row[key] ??= value
        given.on_trial_finish?.(row as never)
      },
      on_data_update: (row: JsonObject) => {
        this.#keep(row)
        given.on_data_update?.(row as never)
      },
      on_finish: (data: DataCollection) => this.#finish(() => given.on_finish?.(data as never)),
    }))
    this.#replayFromLog(jsPsych)
    const run = jsPsych.run.bind(jsPsych)
    jsPsych.run = (timeline) => {
      this.#exitTrial = findExitSurvey(timeline)
      return run(timeline).catch((error) => {
        this.#rows.save(this.#values())
        return this.engine.stall(error)
      })
    }
    return jsPsych
  }

  #answered(type: string): boolean {
    const row = this.#rows.stored(this.trialId(type))
    return Boolean(row) && !row!.aborted
  }

  /** jsPsych has no public way to answer a trial in a plugin's place. */
  #replayFromLog(jsPsych: JsPsych): void {
    const { timelineDependencies: hooks } = jsPsych as unknown as {
      timelineDependencies?: { instantiatePlugin(plugin: Plugin): unknown }
    }
    if (!hooks) return
    const { instantiatePlugin } = hooks
    hooks.instantiatePlugin = (plugin) =>
      this.replaying
        ? { trial: async () => structuredClone(this.#rows.stored(this.trialId(plugin.info.name))) }
        : instantiatePlugin(plugin)
  }

  #keep(row: JsonObject): void {
    const again = RUN_AGAIN.includes(String(row.trial_type)) && this.#rows.stored(rowId(row))
    if (this.replaying || again) this.#rows.restore(row)
    // Scripts often add to the row before, with addDataToLastTrial.
    this.#rows.save(this.#values().slice(-2))
    if (row.chs_type === 'exit') this.mark('complete')
    if (row.chs_type === 'assent' && row.response === false) this.leave()
  }

  async #finish(onFinish: () => unknown): Promise<void> {
    const { outbox } = this.engine.connection
    const rows = this.#values()
    const refused = rows.some((row) => row.chs_type === 'assent' && row.response === false)
    this.#rows.save(rows)
    if (this.#leaving && !refused && this.#exitTrial && !this.run.log.completed) {
      const answers = await exitSurvey(this, this.#exitTrial)
      this.#rows.save([{ ...answers, trial_index: rows.length, trial_type: 'survey' }])
      this.mark('complete')
    }
    if (this.#leaving) return this.run.end()

    this.mark('complete')
    this.#jsPsych!.getDisplayElement().textContent = t('Sending the last of your session')
    await this.engine.recordings.stopAll()
    // The script's on_finish often leaves the page, so it waits for the last save.
    await outbox.changed.until(() => !outbox.pending)
    let gone = false
    addEventListener('beforeunload', () => (gone = true))
    await onFinish()
    this.#rows.save(this.#values())
    await new Promise((resolve) => setTimeout(resolve, NAVIGATION_MS))
    if (!gone) this.run.end()
  }
}

function findExitSurvey(node: unknown): JsonObject | undefined {
  if (Array.isArray(node)) return node.map(findExitSurvey).findLast(Boolean)
  if (!isObject(node)) return undefined
  return (node.type as Plugin | undefined)?.chsType === 'exit'
    ? node
    : findExitSurvey(node.timeline)
}
