// Times `studyhall simulate` on 1,000 participants of a 50-frame study, against the server's own rate of saves.
import '#tests/support/environment'
import { readFileSync } from 'node:fs'
import { Agent, request } from 'node:http'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { ApiClient } from '#tests/support/clients'
import { serve, studyhall, superuserOf } from '#tests/support/cli'
import { folderWith } from '#tests/support/scratch'

const [PARTICIPANTS, FRAMES, CONNECTIONS] = [1000, 50, 50]
const [WARM_UP_MS, LOAD_MS] = [3000, 10_000]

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
const STUDY = {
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

/** One small frame to a request, each acknowledged after its commit, from this process to another. */
async function savesPerSecond() {
  const data = folderWith()
  await using server = await serve(data)
  const api = new ApiClient(`${server.url}/admin/api/v1`, await superuserOf(data))
  const lab = await api.must('POST', 'labs', { name: 'Benchmark' })
  const protocol = { frames: { text: { kind: 'exp-lookit-text' } }, sequence: ['text'] }
  const study = await api.must('POST', 'studies', { lab: lab.id, name: 'Benchmark', protocol })
  const build = await api.must('POST', `studies/${study.id}/builds`, { kind: 'preview' })
  while (!(await api.must('GET', `builds/${build.id}`)).finished_at) await setTimeout(50)

  const agent = new Agent({ keepAlive: true })
  const from = Date.now() + WARM_UP_MS
  let saves = 0
  async function connection() {
    const { ticket } = await api.must('POST', `studies/${study.id}/tickets`, {})
    const { id, token } = await new ApiClient(server.playUrl).must('POST', 'play/v1/sessions', {
      ticket,
    })
    const options = {
      method: 'POST',
      agent,
      headers: { 'authorization': `Bearer ${token}`, 'content-type': 'application/json' },
    }
    for (let seq = 1; Date.now() < from + LOAD_MS; seq++) {
      const status = await new Promise((resolve, reject) =>
        request(`${server.playUrl}/play/v1/sessions/${id}/events`, options, (reply) =>
          reply.resume().on('end', () => resolve(reply.statusCode))
        )
          .on('error', reject)
          .end(
            JSON.stringify({
              events: [{ seq, type: 'frame', frame: `${seq}-text`, data: { answer: seq } }],
            })
          )
      )
      if (status !== 200) throw new Error(`A save was answered with ${status}`)
      if (Date.now() > from) saves++
    }
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, connection))
  agent.destroy()
  return saves / (LOAD_MS / 1000)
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

const rate = await savesPerSecond()
console.log(`The server: ${Math.round(rate)} saves/s`)
for (const [name, files] of [
  ['Usual answers', STUDY],
  ['With simulate.ts', { ...STUDY, 'simulate.ts': SCRIPT }],
]) {
  const seconds = await secondsToSimulate(files)
  const share = (PARTICIPANTS * FRAMES) / seconds / rate
  console.log(
    `${name}: ${seconds.toFixed(1)} s, ${Math.round(share * rate)} frames/s, ${share.toFixed(2)} of the server's rate`
  )
  if (share < 1 / 3) process.exitCode = 1
}
