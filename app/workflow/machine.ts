import StateMachine from 'javascript-state-machine'
import type { Transition } from '#app/workflow/table'

export function machineAt(state: string, table: Transition[]): StateMachine {
  const transitions = table.map(({ name, from, to }) => ({ name, from, to }))
  return new StateMachine({ init: state, transitions })
}

/** The transitions of a table that lead out of a state. */
export function movesFrom<T extends Transition>(state: string | null, table: T[]): T[] {
  if (!state) return []
  const machine = machineAt(state, table)
  return table.filter(({ name }) => machine.can(name))
}
