import type { Finding } from '../check_frame.js'
import { readParameters } from '../frames/frame.js'
import { listedTrial } from '../frames/tasks/trial.js'
import { type JsonObject, type Path, isObject } from '../json.js'
import { didYouMean } from '../suggest.js'
import { QUERY_TYPES, type Query } from './queries.js'

const WITH_OPTIONS = ['multi-choice', 'multi-select', 'multi-slider', 'ranking']
const INPUT_TYPES = ['img', 'video', 'text']

/** What would keep a trial from showing, or from collecting the answer that it is meant to. */
export function checkTrial(frame: JsonObject): Finding[] {
  const findings: Finding[] = []
  const error = (message: string, ...path: Path): void =>
    void findings.push({ severity: 'error', message, path })
  const named = (list: string, key: string, known: readonly string[]): void =>
    [frame[list] ?? []].flat().forEach((item, index) => {
      const name = String((isObject(item) && item[key]) || '')
      if (known.includes(name)) return
      const found = name ? `, not "${name}"` : ''
      error(
        `"${key}" has to be one of ${known.join(', ')}${found}.${didYouMean(name, known)}`,
        list,
        index,
        key
      )
    })
  named('stimuli', 'input_type', INPUT_TYPES)
  named('queries', 'type', QUERY_TYPES)
  if (findings.length) return findings

  const { parameters, dropped } = readParameters(listedTrial, frame)
  const lost = dropped.find(
    (path) =>
      path[0] === 'queries' && ['option', 'answer', 'slider_config'].includes(String(path[2]))
  )
  if (lost) error('This has a value of the wrong type.', ...lost)
  const warn = (message: string, ...path: Path): void =>
    void findings.push({ severity: 'warning', message, path })
  parameters.stimuli.forEach(({ input_type: type, media_url: urls, text, title }, index) => {
    if (type === 'text' && !text && !title) warn('This stimulus has no "text".', 'stimuli', index)
    if (type !== 'text' && !urls.length) error(`This ${type} has no "media_url".`, 'stimuli', index)
  })
  parameters.queries.forEach((query, index) => {
    const fault = faultOf(query)
    if (fault) error(fault, 'queries', index)
    if (parameters.role === 'quiz' && query.option.length && query.answer === undefined)
      warn('This question of a quiz has no "answer", so any will do.', 'queries', index)
    const twin = parameters.queries.slice(0, index).some(({ tag }) => tag && tag === query.tag)
    if (!twin || query.type === 'text-instruction') return
    const message = `Two queries have the tag "${query.tag}". This one is saved as "${query.tag}_${index + 1}".`
    warn(message, 'queries', index, 'tag')
  })
  return findings
}

function faultOf({
  type,
  option,
  answer,
  sampling_size: size,
  slider_config: slider,
}: Query): string | undefined {
  if (WITH_OPTIONS.includes(type) && !option.length)
    return `A ${type} query needs a list in "option".`
  if (size !== undefined && !(Number.isInteger(size) && size >= 1))
    return '"sampling_size" has to be a whole number from 1.'
  if (!type.endsWith('slider')) {
    const stray = [answer ?? []].flat().find((index) => option[index] === undefined)
    if (stray === undefined) return undefined
    return `"answer" is ${stray}, but the options count from 0 to ${option.length - 1}.`
  }
  const { min, max, default_value: start = min, num_clicks: clicks } = slider
  if (min >= max) return `The slider's "min" (${min}) has to be below its "max" (${max}).`
  if (start < min || start > max)
    return `The slider's "default_value" (${start}) is not from ${min} to ${max}.`
  if (!Number.isInteger(clicks) || clicks < 1 || clicks > 100)
    return '"num_clicks" has to be a whole number from 1 to 100.'
  return undefined
}
