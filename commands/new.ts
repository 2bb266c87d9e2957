import { existsSync } from 'node:fs'
import { mkdir, readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { examples } from '#app/studies/examples'
import { FRAMES } from '#protocol/frames/index'
import { RANDOMIZERS } from '#protocol/resolver/randomizers'
import { packagePath } from '#start/paths'
import { type Command, UsageError } from './command.js'
import { newStudy } from './new_study.js'

export default {
  args: ['[PATH]'],
  options: { frame: { type: 'string' }, randomizer: { type: 'string' }, from: { type: 'string' } },
  async run([study = '.'], { frame, randomizer, from }) {
    if ([frame, randomizer, from].filter(Boolean).length !== 1) {
      const names = (await examples()).map(({ id }) => id).join(', ')
      throw new UsageError(
        `Give either --from, --frame or --randomizer. The examples are: ${names}.`
      )
    }
    if (from) return newStudy(study, String(from))
    const given = String(frame ?? randomizer)
    const name = frame ? given.replace(/^exp-/, '') : given
    if (!/^[a-z][a-z\d]*(-[a-z\d]+)*$/i.test(name)) {
      throw new UsageError(
        `"${given}" cannot be a name. Use letters, digits and hyphens, as in star-rating.`
      )
    }
    if (frame ? FRAMES.has(`exp-${name}`) : RANDOMIZERS.has(name))
      throw new Error(`"${given}" is built in. Choose another name.`)

    const scaffolds = frame ? ['frame.tsx', 'frame.css'] : ['randomizer.ts']
    const target = (scaffold: string): string =>
      join(study, 'frames', scaffold.replace(/^\w+/, name))
    const taken = scaffolds.map(target).find(existsSync)
    if (taken) throw new Error(`${taken} exists already.`)

    await mkdir(join(study, 'frames'), { recursive: true })
    for (const scaffold of scaffolds) {
      const text = await readFile(packagePath('resources/scaffolds', `${scaffold}.txt`), 'utf8')
      await writeFile(target(scaffold), text.replaceAll('NAME', name))
      console.log(target(scaffold))
    }
    const use = frame
      ? `"kind": "exp-${name}"`
      : `"kind": "choice", "sampler": "${name}", "frameOptions": [ … ]`
    console.error(`Use it in the protocol with { ${use} }`)
    return 0
  },
} satisfies Command
