import { writeFile } from 'node:fs/promises'
import { extname } from 'node:path'
import { DIAGRAM_FORMATS, type DiagramOptions, drawWorkflow } from '#app/workflow/diagram'
import { STATES, type State } from '#app/workflow/table'
import { withApp } from '#start/boot'
import { type Command, type Flags, UsageError, useDataFolder } from './command.js'

const text = { type: 'string' } as const

export default {
  args: [],
  options: { format: text, out: text, state: text, study: text, data: text },
  async run(_, flags) {
    const wanted = String(
      flags.format ?? (extname(String(flags.out ?? '')).slice(1) || 'svg')
    ).toLowerCase()
    const format = DIAGRAM_FORMATS.find((name) => name === wanted)
    if (!format) throw new UsageError(`The format has to be one of: ${DIAGRAM_FORMATS.join(', ')}.`)

    const diagram = await drawWorkflow(format, await focusOf(flags))
    if (flags.out) await writeFile(String(flags.out), diagram)
    else process.stdout.write(diagram)
    return 0
  },
} satisfies Command

async function focusOf(flags: Flags): Promise<DiagramOptions> {
  if (flags.state && !Object.hasOwn(STATES, String(flags.state))) {
    throw new UsageError(`The state has to be one of: ${Object.keys(STATES).join(', ')}.`)
  }
  if (!flags.study) return { state: flags.state as State | undefined, around: true }

  useDataFolder(flags)
  return withApp(async () => {
    const { default: Study } = await import('#models/study')
    const { byId } = await import('#app/site/lists')
    const { previousState } = await import('#app/studies/history')
    const study = await Study.findBy(byId(flags.study))
    if (!study) throw new Error(`There is no study ${flags.study}.`)
    return { state: study.state, around: true, previous: await previousState(study) }
  })
}
