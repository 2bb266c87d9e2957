import { isObject } from '../json.js'
import { StudyError } from '../problems.js'
import { around } from '../timeline/control.js'
import { type Randomizer, commonProperties } from './container.js'

/** A conditional or repeated block: its frames, between the jumps that make it so. */
export const block: Randomizer = (container) => {
  const { name, definition, path } = container
  if (!Array.isArray(definition.frameList) || definition.cond === undefined)
    throw new StudyError('A block needs "cond", a function, and "frameList", a list.', { path })

  const id = String(definition.id ?? name)
  const [before, after] = around(definition, `${id} at ${container.position}`)
  for (const step of before) container.add(id, step, [])
  definition.frameList.forEach((item, index) => {
    const at = ['frameList', index]
    if (!isObject(item)) container.addNamed(String(item), at)
    else container.add(`${id}-${index}`, { ...commonProperties(container), ...item }, at)
  })
  for (const step of after) container.add(id, step, [])
  return null
}
