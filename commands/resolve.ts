import { checkStudy } from '#app/study_files/check'
import { typicalAge } from '#protocol/ages'
import { imaginedContext } from '#protocol/context'
import { protocolFor } from '#protocol/generator'
import { limitsFrom } from '#protocol/limits'
import { ownCode } from '#protocol/own'
import { Resolver } from '#protocol/resolver/resolve'
import { QuickJsScripts } from '#sandbox/quickjs_scripts'
import { type Command, problemLines, seedFlag, wholeFlag } from './command.js'

export default {
  args: ['PATH'],
  options: { 'seed': { type: 'string' }, 'age-days': { type: 'string' } },
  async run([path], flags) {
    const seed = seedFlag(flags)
    const limits = limitsFrom(process.env)
    const { protocol, code, details, problems } = await checkStudy(path, limits)
    const age = wholeFlag(flags, 'age-days', typicalAge(details), 0, 45_000)
    if (!protocol) {
      process.stderr.write(problemLines(problems))
      return 1
    }
    using scripts = await QuickJsScripts.create(limits, code)
    const context = imaginedContext(seed, age)
    const resolver = new Resolver(context, limits, {
      own: protocol.own ? ownCode(scripts) : undefined,
    })
    const { draws, ...plan } = resolver.resolve(protocolFor(protocol, context, scripts))
    console.log(JSON.stringify(draws.length ? { ...plan, draws } : plan, null, 2))
    return 0
  },
} satisfies Command
