import { type JsonObject, type Path, isObject } from '../json.js'
import { StudyError } from '../problems.js'
import type { Sequence, TrialList } from '../resolver/trial_list.js'
import { idOf, plainKeys } from './spellings.js'

/** Told of each id that the flow names, with its place. */
type OnId = (id: string, path: Path) => void

/** Reads `experimentFlow` in any of its three generations. */
export function readFlow(flow: unknown, root: string, onId: OnId): TrialList['conditions'] {
  const listed = Array.isArray(flow)
  const names = new Set<string>()
  const conditions = (listed ? flow : [flow]).map((written: unknown, index) => {
    const path = listed ? [root, index] : [root]
    const condition = objectAt(written, path)
    const { sequences } = condition
    let name =
      idOf(condition.condition ?? condition.experimental_condition) || `condition_${index + 1}`
    while (names.has(name)) name += `_${index + 1}`
    names.add(name)
    if (sequences === undefined)
      return { name, sequences: [readSequence(condition, 0, path, onId)] }
    if (!Array.isArray(sequences) || !sequences.length)
      throw new StudyError('"sequences" has to be a list of {seq_id, blocks}.', {
        path: [...path, 'sequences'],
      })
    return {
      name,
      sequences: sequences.map((one, number) => {
        const at = [...path, 'sequences', number]
        return readSequence({ ...condition, ...objectAt(one, at) }, number, at, onId)
      }),
    }
  })
  if (!conditions.length) throw new StudyError('The flow has no condition.', { path: [root] })
  return conditions
}

function objectAt(value: unknown, path: Path): JsonObject {
  if (isObject(value)) return plainKeys(value)
  throw new StudyError('This has to be an object with "blocks" or "sequences".', { path })
}

function readSequence(written: JsonObject, number: number, path: Path, onId: OnId): Sequence {
  const {
    blocks,
    block_randomization: movable = false,
    stimuli_randomization: shuffled = false,
  } = written
  if (!Array.isArray(blocks) || !blocks.flat().length)
    throw new StudyError('"blocks" has to be a list of lists of ids.', {
      path: [...path, 'blocks'],
    })
  if (Array.isArray(movable) && movable.length !== blocks.length) {
    const message = `"block_randomization" has ${movable.length} flags for ${blocks.length} blocks.`
    throw new StudyError(message, { path: [...path, 'block_randomization'] })
  }
  const flag = (value: unknown, key: string): boolean => {
    if (/^(true|false)$/i.test(String(value))) return /^t/i.test(String(value))
    throw new StudyError(`"${key}" takes true or false.`, { path: [...path, key] })
  }
  return {
    id: idOf(written.seq_id) || `seq_${number + 1}`,
    blocks: blocks.map((block, at) =>
      [block].flat().map((one, place) => {
        onId(idOf(one), [...path, 'blocks', at, place])
        return idOf(one)
      })
    ),
    movable: blocks.map((_, at) =>
      flag(Array.isArray(movable) ? movable[at] : movable, 'block_randomization')
    ),
    shuffleTrials: flag(shuffled, 'stimuli_randomization'),
  }
}
