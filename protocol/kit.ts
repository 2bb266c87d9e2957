// Bundled alone, and loaded before a study's own code: in the player, and in the server's sandbox.
import * as authoring from './authoring.js'
import { checkFrame } from './check_frame.js'
import { answerWith } from './frames/answer.js'
import { type Actor, type FrameDefinition, readParameters } from './frames/frame.js'
import type { OwnApi, Question } from './own.js'
import { Random } from './random.js'

const frames = new Map<string, FrameDefinition>()
const randomizers = new Map<unknown, authoring.RandomizerDefinition>()

/** Takes a file's default export. A file that exports something else is only a helper. */
function register(exported: Partial<FrameDefinition & authoring.RandomizerDefinition> = {}): void {
  if (!exported.parameters) return
  if (frames.has(exported.kind!) || randomizers.has(exported.sampler)) {
    throw new Error(`"${exported.kind ?? exported.sampler}" is defined twice`)
  }
  if (exported.sampler)
    randomizers.set(exported.sampler, exported as authoring.RandomizerDefinition)
  else frames.set(exported.kind!, exported as FrameDefinition)
}

const own: OwnApi = {
  list: () => ({
    frames: Object.fromEntries([...frames].map(([kind, { type }]) => [kind, type])),
    samplers: [...randomizers.keys()].map(String),
  }),
  check: (frame, assets) => checkFrame(frames.get(frame.kind)!, frame, new Set(assets)),
  answer(frame, context, made) {
    const rest = made && [...made]
    let needs: Question['needs'] | undefined
    const decide: Actor['decide'] = (...question) => {
      if (!rest || rest.length) return rest?.shift() ?? undefined
      needs = question
      throw new Error('A decision is needed')
    }
    try {
      return answerWith(frames.get(frame.kind)!, frame, context, { decide })
    } catch (error) {
      if (needs) return { needs }
      throw error
    }
  },
  choose(definition, context, seed) {
    const randomizer = randomizers.get(definition.sampler)!
    return randomizer.choose(readParameters(randomizer, definition).parameters, {
      ...context,
      random: new Random(seed),
    })
  },
}

Object.assign(globalThis, { studyhall: { ...authoring, register, frames, own } })
