import { shuffle } from '../sampling/helpers.js'
import { type ChainTask, type Free, type TaskSource, chains } from './task.js'

/** Chains of one step: each node is a stimulus that `trialsPerNode` people answer. */
export function staticTrials<Definition = Free>({
  nodes,
  ...source
}: Omit<TaskSource<Definition>, 'nodesPerChain' | 'startNodes'> & {
  nodes: TaskSource<Definition>['startNodes']
}): ChainTask {
  const usual = { trialsPerNode: source.chainType === 'within' ? 1 : 100_000 }
  return chains({
    ...usual,
    balanceAcrossChains: true,
    ...source,
    startNodes: nodes,
    nodesPerChain: 1,
  })
}

/** Each answer is the next node's definition. That is also what `chains` does unless told otherwise. */
export const imitation: typeof chains = chains

export interface Comparison<State = Free> {
  current_state: State
  proposal: State
  /** In a trial: the two states in the order to show them. */
  options?: { role: Role; value: State }[]
}
type Role = 'current_state' | 'proposal'

/** Markov chain Monte Carlo with people: they choose between the current state and a proposal. */
export function mcmc<State = Free>({
  start,
  propose,
  answer = (data) => data.value ?? Object.values<Free>(data.answers ?? {})[0]?.value,
  ...source
}: Omit<TaskSource<Comparison<State>>, 'start'> & {
  start?: NonNullable<TaskSource<State>['start']>
  propose(state: State, chain: Free): State
}): ChainTask {
  const pair = (state: State, chain: Free): Comparison<State> => ({
    current_state: state,
    proposal: propose(state, chain),
  })
  return chains<Comparison<State>>({
    start: start && ((at) => pair(start(at), at.chain)),
    makeTrial: ({ definition }) => ({
      ...definition,
      options: shuffle<Role>(['current_state', 'proposal']).map((role) => ({
        role,
        value: definition[role],
      })),
    }),
    answer(data, trial, all) {
      const position = answer(data, trial, all)
      if (position !== 0 && position !== 1)
        throw new Error(`the answer has to be 0 or 1, not ${JSON.stringify(position)}`)
      return { position, ...trial.definition.options![position] }
    },
    compareBy: ({ role }) => role,
    summarize(trials, { definition }) {
      const votes = trials.filter((trial) => trial.answer.role === 'proposal').length
      const lead = 2 * votes - trials.length || Math.random() - 0.5
      return lead > 0 ? definition.proposal : definition.current_state
    },
    next: (state, { chain }) => pair(state, chain.definition),
    ...source,
    performanceCheck: source.performanceCheck && {
      measure: 'agreement',
      ...source.performanceCheck,
    },
  })
}
