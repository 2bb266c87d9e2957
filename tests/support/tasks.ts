import { parse } from 'csv-parse/sync'
import { imaginedContext } from '#protocol/context'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { Run } from '#protocol/run'
import { QuickJsScripts } from '#sandbox/quickjs_scripts'
import { protocolOf } from '#tests/support/studies'

export const task = (name, more = {}) => ({ kind: `exp-task-${name}`, ...more })
export const lines = (objects) => objects.map((object) => `${JSON.stringify(object)}\n`).join('')
export const rowsIn = (csv) => parse(csv, { columns: true })

export const slider = (more = {}, config = {}) => ({
  type: 'single-slider',
  tag: 'rating',
  prompt: 'How much?',
  required: true,
  slider_config: { min: 0, max: 100, default_value: 50, ...config },
  ...more,
})
export const choice = (more = {}) => ({
  type: 'multi-choice',
  tag: 'pet',
  prompt: 'Which pet?',
  option: ['Cat', 'Dog', 'Fish'],
  required: true,
  ...more,
})
export const trialOf = (...queries) => task('trial', { queries })

/** The rows of one of a study's tables. */
export async function tableOf(study, name, mode = 'live') {
  const { text } = await study.owner.get(`${study.path}/exports/tables/${name}.csv?mode=${mode}`)
  return rowsIn(text)
}

/** A run with a sandbox of its own, which lasts as long as the test. */
export async function runOf({ cleanup }, frames, events?, seed = 7) {
  const scripts = await QuickJsScripts.create(DEFAULT_LIMITS)
  cleanup(() => scripts[Symbol.dispose]())
  const run = new Run({
    program: typeof frames === 'string' ? { generator: frames } : protocolOf(frames),
    ...{ context: imaginedContext(seed, 400), scripts, limits: DEFAULT_LIMITS },
    arrival: { userAgent: 'Test', params: { group: 'b' } },
  })
  await run.start(() => Promise.resolve(0), events)
  return run
}
