import visualize, { type Graph } from 'javascript-state-machine/lib/visualize.js'
import { machineAt } from '#app/workflow/machine'
import { type State, TRANSITIONS } from '#app/workflow/table'

export const DIAGRAM_FORMATS = ['svg', 'png', 'dot', 'json'] as const
export type DiagramFormat = (typeof DIAGRAM_FORMATS)[number]

export interface DiagramOptions {
  /** The state to highlight. */
  state?: State
  /** Keeps only that state, the one before it and those that it leads to. */
  around?: boolean
  previous?: string
}

const STYLE = `
  bgcolor="transparent"; nodesep=0.25; ranksep=0.45; pad=0.1;
  node [shape=box, style="rounded,filled", fillcolor="#f1f3f6", color="#8792a2", fontname="Helvetica", fontsize=12, height=0.4];
  edge [color="#8792a2", fontcolor="#3d4654", fontname="Helvetica", fontsize=10, arrowsize=0.7];`

export async function drawWorkflow(
  format: DiagramFormat,
  options: DiagramOptions = {}
): Promise<string | Buffer> {
  const graph = workflowGraph(options)
  if (format === 'json') {
    const transitions = graph.transitions.map(({ label, from, to }) => ({
      name: label.trim(),
      from,
      to,
    }))
    return JSON.stringify(
      { states: graph.states, transitions, state: options.state ?? null },
      null,
      2
    )
  }

  const current = options.state
    ? `\n  "${options.state}" [fillcolor="#2f4fc4", color="#2f4fc4", fontcolor="white"];`
    : ''
  const dot = visualize.dotify(graph).replace('{', `{${STYLE}${current}`)
  if (format === 'dot') return dot

  const { instance } = await import('@viz-js/viz')
  const viz = await instance()
  const svg = viz.renderString(dot, { format: 'svg' })
  if (format === 'svg') return svg
  const { default: sharp } = await import('sharp')
  return sharp(Buffer.from(svg), { density: 120 }).flatten({ background: 'white' }).png().toBuffer()
}

function workflowGraph({ state, around, previous }: DiagramOptions): Graph {
  const machine = machineAt('created', TRANSITIONS)
  const graph = visualize.dotcfg(machine, { name: 'workflow', orientation: 'horizontal' })
  if (!around || !state) return graph

  const transitions = graph.transitions.filter(
    ({ from, to }) => from === state || (from === previous && to === state)
  )
  const states = new Set([state, ...transitions.flatMap(({ from, to }) => [from, to])])
  return { ...graph, states: [...states], transitions }
}
