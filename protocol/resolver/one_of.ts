import { type JsonObject, isObject } from '../json.js'
import { StudyError } from '../problems.js'
import { draw } from './balance.js'
import type { Container, Randomizer } from './container.js'

/** The randomizers of the first Experimenter, which choose among the names of frames. */

export const random: Randomizer = (container) => {
  const options = optionsOf(container)
  return show(
    container,
    options,
    draw(
      container,
      options.map(() => 1)
    )
  )
}

/** The option after the one that the child had last time, and the first for a new child. */
export const next: Randomizer = (container) => {
  const options = optionsOf(container)
  const earlier = container.context.pastSessions
    .flatMap(({ conditions }) => Object.entries(conditions))
    .find(([key]) => key.replace(/^\d+-/, '') === container.name)
  return show(container, options, (options.indexOf(earlier?.[1] as string) + 1) % options.length)
}

function optionsOf({ definition: { options }, path }: Container): (string | JsonObject)[] {
  if (
    Array.isArray(options) &&
    options.length &&
    options.every((item) => typeof item === 'string' || isObject(item))
  )
    return options
  throw new StudyError('"options" has to be a list of the names of frames.', {
    path: [...path, 'options'],
  })
}

function show(container: Container, options: (string | JsonObject)[], index: number): unknown {
  const option = options[index]
  if (isObject(option)) container.add(container.name, option, ['options', index])
  else container.addNamed(option, ['options', index])
  return isObject(option) ? index : option
}
