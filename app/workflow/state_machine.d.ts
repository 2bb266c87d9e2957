// javascript-state-machine ships no types. These cover what is used of it.
declare module 'javascript-state-machine' {
  export default class StateMachine {
    constructor(options: {
      init: string
      transitions: { name: string; from: string[]; to: string }[]
    })
    state: string
    can(transition: string): boolean
  }
}

declare module 'javascript-state-machine/lib/visualize.js' {
  import type StateMachine from 'javascript-state-machine'

  export interface Graph {
    name?: string
    rankdir?: string
    states: string[]
    transitions: { from: string; to: string; label: string }[]
  }

  const visualize: {
    dotcfg(machine: StateMachine, options: { name: string; orientation: string }): Graph
    dotify(graph: Graph): string
  }
  export default visualize
}
