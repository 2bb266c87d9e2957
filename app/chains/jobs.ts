import { afterNode, afterTrial, giveUpNode, giveUpTrial } from '#app/chains/background'
import { pauseIfRecruited } from '#app/chains/recruitment'
import { sweep } from '#app/chains/sweep'
import type { JobHandler } from '#app/queue/runner'

export interface ChainJobPayloads {
  after_chain_trial: { trial: number }
  after_chain_node: { node: number; revision: number }
  chain_deadlines: { task: number }
  pause_if_recruited: { study: number }
}

/** Eight attempts take about five minutes. The trial or node then fails, and its chain goes on. */
const BACKGROUND_ATTEMPTS = 8

export const CHAIN_JOBS: { [Name in keyof ChainJobPayloads]: JobHandler<ChainJobPayloads[Name]> } =
  {
    after_chain_trial: {
      attempts: BACKGROUND_ATTEMPTS,
      run: ({ trial }) => afterTrial(trial),
      giveUp: ({ trial }, reason) => giveUpTrial(trial, reason),
    },
    after_chain_node: {
      attempts: BACKGROUND_ATTEMPTS,
      run: ({ node, revision }) => afterNode(node, revision),
      giveUp: ({ node }, reason) => giveUpNode(node, reason),
    },
    chain_deadlines: { attempts: 15, run: ({ task }) => sweep(task) },
    pause_if_recruited: { attempts: 15, run: ({ study }) => pauseIfRecruited(study) },
  }
