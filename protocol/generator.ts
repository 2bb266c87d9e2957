import type { SessionContext } from './context.js'
import { type JsonObject, isObject } from './json.js'
import { type Experiment, STAGE } from './jspsych.js'
import { StudyError } from './problems.js'
import { Random } from './random.js'
import type { Protocol } from './resolver/resolve.js'
import { type ScriptError, type ScriptHost, asRecords } from './scripts.js'

/** A study as a build publishes it, in `protocol.json`. */
export type Program = (Protocol | { generator: string } | { experiment: Experiment }) & {
  trials?: Protocol['trials']
  /** The study has frames or randomizers of its own, in `own/`. */
  own?: boolean
  /** The site's consent and assent forms, by file name. */
  templates?: JsonObject
}

const LEADING_COMMENTS = /^(?:\s+|\/\/.*|\/\*[^]*?\*\/|['"]use strict['"];?)*/

export function isGenerator(text: string): boolean {
  const code = text.slice(LEADING_COMMENTS.exec(text)![0].length)
  return !/^[{["]/.test(code) && /\bfunction\b|=>/.test(code)
}

/** An expression for the generator's function, with every line where the researcher wrote it. */
export function generatorExpression(text: string): string {
  const [comments] = LEADING_COMMENTS.exec(text)!
  const code = text.slice(comments.length)
  const named = /\b(function\s+generateProtocol\b|generateProtocol\s*=)/
  // Lookit calls whichever function comes first, and never runs what follows it.
  const first =
    /^(function\b|\(|\w+\s*=>)/.test(code) && (code.search(named) === 0 || !named.test(code))
  return `(function () { ${first ? `${comments}return ${code}` : `${text}\n;return generateProtocol`}\n})()`
}

/** One participant's protocol. A generator that fails is an error: nothing runs in its place. */
export function protocolFor(
  program: Program,
  context: SessionContext,
  scripts: ScriptHost
): Protocol {
  if ('experiment' in program) return { frames: { [STAGE]: { kind: STAGE } }, sequence: [STAGE] }
  if (!('generator' in program)) return program
  let made: unknown
  try {
    made = scripts.call(
      generatorExpression(program.generator),
      asRecords(context),
      new Random(context.seed, 'generator')
    )
  } catch (error) {
    const { message, line: at } = error as ScriptError
    const line = at && Math.min(at, program.generator.trimEnd().split('\n').length)
    throw new StudyError(`The generator failed${line ? ` on line ${line}` : ''}: ${message}.`, {
      line,
      syntax: message.startsWith('SyntaxError'),
    })
  }
  if (isObject(made) && isObject(made.frames) && Array.isArray(made.sequence))
    return { frames: made.frames, sequence: made.sequence, trials: program.trials }
  throw new StudyError('The generator has to return an object with "frames" and "sequence".')
}
