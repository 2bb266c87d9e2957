import { checkStudy } from '#app/study_files/check'
import { typicalAge } from '#protocol/ages'
import { imaginedContext } from '#protocol/context'
import { limitsFrom } from '#protocol/limits'
import { Resolver } from '#protocol/resolver/resolve'
import { type Command, problemLines, seedFlag, wholeFlag } from './command.js'

export default {
  args: ['PATH'],
  options: { 'seed': { type: 'string' }, 'age-days': { type: 'string' } },
  async run([path], flags) {
    const seed = seedFlag(flags)
    const limits = limitsFrom(process.env)
    const { protocol, details, problems } = await checkStudy(path, limits)
    const age = wholeFlag(flags, 'age-days', typicalAge(details), 0, 45_000)
    if (!protocol) {
      process.stderr.write(problemLines(problems))
      return 1
    }
    console.log(
      JSON.stringify(new Resolver(imaginedContext(seed, age), limits).resolve(protocol), null, 2)
    )
    return 0
  },
} satisfies Command
