import type { Random } from '../random.js'
import type { Block } from './parameters.js'

/** Seconds that a simulated participant spends on some text, at two to five words a second. */
export function readingTime(blocks: Block[], random: Random): number {
  return 2 + Math.round(words(blocks) / (2 + 3 * random.float()))
}

function words(blocks: Block[]): number {
  return blocks.reduce(
    (sum, block) =>
      sum + `${block.title} ${block.text}`.split(/\s+/).length + words(block.listblocks),
    0
  )
}

/** The same for one piece of HTML. */
export function readingSeconds(text: string, random: Random): number {
  return (
    1 +
    text
      .replace(/<[^<>]*>/g, ' ')
      .trim()
      .split(/\s+/).length /
      (2 + 3 * random.float())
  )
}
