// Times `studyhall simulate` on 1,000 participants of a 50-frame study, against the server's own rate of saves.
import '#tests/support/environment'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { studyhall } from '#tests/support/cli'
import { folderWith } from '#tests/support/scratch'
import { saveLoad } from './support/load.js'
import { PLAIN, guests, siteForLoad } from './support/site.js'
import { judge } from './support/verdict.js'

const [PARTICIPANTS, FRAMES] = [1000, 50]

const slider = { type: 'single-slider', tag: 'rating', prompt: 'How likely?', required: true }
const choice = {
  type: 'multi-choice',
  tag: 'choice',
  prompt: 'Which?',
  option: ['One', 'Two', 'Three'],
}
const ids = Array.from({ length: 24 }, (_, index) => `trial_${index}`)
const trials = ids.map((id) => ({
  id,
  stimuli: [{ input_type: 'text', text: `The story of ${id}.` }],
  queries: [slider, choice],
}))
const TASKS = {
  'trial.jsonl': trials.map((trial) => JSON.stringify(trial)).join('\n'),
  'config.json': {
    experimentFlow: ['a', 'b'].map((condition) => ({
      condition,
      blocks: [ids],
      stimuli_randomization: true,
    })),
  },
  'protocol.json': {
    frames: {
      consent: { kind: 'exp-consent' },
      trials: { kind: 'choice', sampler: 'trial-list' },
      dots: { kind: 'exp-task-dots', validKeys: ['f', 'j'], correctResponse: 'j', coherence: 0.3 },
      exit: { kind: 'exp-lookit-exit-survey' },
    },
    sequence: ['consent', 'trials', ...ids.map(() => 'dots'), 'exit'],
  },
}
const question = (title) => ({ type: 'integer', title, minimum: 1, maximum: 7, required: true })
const QUESTIONNAIRE = {
  'protocol.json': {
    frames: {
      ...{ consent: { kind: 'exp-consent' }, exit: { kind: 'exp-lookit-exit-survey' } },
      story: { kind: 'exp-lookit-text', blocks: [{ text: 'A story.' }] },
      rating: {
        kind: 'exp-lookit-survey',
        formSchema: {
          schema: {
            type: 'object',
            properties: { fair: question('How fair?'), kind: question('How kind?') },
          },
        },
      },
    },
    sequence: ['consent', ...ids.flatMap(() => ['story', 'rating']), 'exit'],
  },
}
const SCRIPT = `import { mapDDMChoice, normal, sampleParticipants, simulateDDMTrial } from 'studyhall/study'
export default {
  participants: (count) => sampleParticipants('sobol', count, { skill: { distribution: 'normal', mean: 0.005, sd: 0.001 } }),
  simulators: {
    'exp-task-trial': { answerQuery: ({ tag }, { skill }) => (tag === 'rating' ? normal(10000 * skill, 10) : 0) },
    'exp-task-dots': {
      respond(trial, { skill }) {
        const { choice, rt } = simulateDDMTrial({ driftRate: skill * trial.coherence, boundaries: 0.75, noiseLevel: 0.02, timeLimit: 1000 })
        return { response: mapDDMChoice(choice, trial.validKeys, trial.correctResponse), rt }
      },
    },
  },
}`

async function savesPerSecond() {
  await using site = await siteForLoad()
  return (await saveLoad(await guests(await site.deploy(PLAIN), site.playUrls))).rate
}

/** From the command's start to its exit: the portal's start, the build, the sessions, the exports and the report. */
async function secondsToSimulate(files) {
  const out = folderWith()
  const start = performance.now()
  const { code, stderr } = await studyhall([
    'simulate',
    folderWith(files),
    '--participants',
    `${PARTICIPANTS}`,
    '--out',
    out,
  ])
  const seconds = (performance.now() - start) / 1000
  if (code) throw new Error(stderr)
  const whole = JSON.parse(readFileSync(join(out, 'responses.json'))).filter(
    ({ response }) => response.completed && response.sequence.length === FRAMES
  )
  if (whole.length !== PARTICIPANTS) throw new Error(`Only ${whole.length} sessions are whole`)
  return seconds
}

// The machine's speed drifts, so the server is measured before and after each.
let before = await savesPerSecond()
for (const [name, files] of [
  ['Texts and surveys', QUESTIONNAIRE],
  ['A trial list and random dots', TASKS],
  ['The same with simulate.ts', { ...TASKS, 'simulate.ts': SCRIPT }],
]) {
  const seconds = await secondsToSimulate(files)
  const after = await savesPerSecond()
  const [rate, saves] = [(PARTICIPANTS * FRAMES) / seconds, (before + after) / 2]
  const words = `${name}: ${seconds.toFixed(1)} s, ${rate.toFixed()} frames/s, ${(rate / saves).toFixed(2)} of the server's ${saves.toFixed()} saves/s`
  // What a study's own script costs is up to the script.
  if ('simulate.ts' in files) console.log(`       ${words}`)
  else judge(words, rate >= saves / 3)
  before = after
}
