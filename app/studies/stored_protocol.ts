import { isGenerator } from '#protocol/generator'
import { experimentFile } from '#protocol/jspsych'

/** How a revision keeps its protocol. `push` and `pull` compare by this too, without a portal's settings. */

export const PROTOCOL_FILE = 'protocol.json'
export const GENERATOR_FILE = 'protocol.js'

export function storedName(text: string): string {
  return experimentFile(text) ?? (isGenerator(text) ? GENERATOR_FILE : PROTOCOL_FILE)
}

export function storedText(text: string): string {
  return `${text.trimEnd()}\n`
}
