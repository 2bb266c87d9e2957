import type { JsonObject, Path } from '../json.js'
import { StudyError } from '../problems.js'
import type { Random } from '../random.js'
import type { Budget } from './budget.js'

/** One `parameters` block or parameter set, with the state that `#UNIQ` keeps across its uses. */
export class Placeholders {
  #decks = new Map<string, { cards: unknown[]; dealt: number }>()

  constructor(
    private values: JsonObject,
    private random: Random,
    private budget: Budget,
    private noteDraw: (path: Path, selector: string, drew: unknown) => void
  ) {}

  /**
   * Rewrites `target` in place and in key order. Protocols rely on both: a frame listed twice
   * repeats its draws, and a block that precedes its uses may refer to its own placeholders.
   */
  fill(target: object, path: Path, depth = 0): void {
    const slots = target as JsonObject
    for (const [key, value] of Object.entries(slots)) {
      this.budget.countValue(value, depth)
      const step = Array.isArray(target) ? Number(key) : key
      if (typeof value === 'string') slots[key] = this.#valueOf(value, path, step)
      else if (typeof value === 'object' && value) this.fill(value, [...path, step], depth + 1)
    }
  }

  #valueOf(text: string, parent: Path, step: string | number): unknown {
    if (Object.hasOwn(this.values, text)) return this.values[text]
    const mark = text.indexOf('#')
    const name = text.slice(0, mark)
    if (mark < 0 || !Object.hasOwn(this.values, name)) return text

    const path = [...parent, step]
    const selector = text.slice(mark + 1)
    const list = this.values[name]
    if (!Array.isArray(list)) {
      throw new StudyError(`"${text}" picks from "${name}", which is not a list.`, { path })
    }
    if (selector.trim() && Number.isFinite(Number(selector))) return list[Math.round(+selector)]
    const noted = (drew: unknown): unknown => (this.noteDraw(path, text, drew), drew)
    if (selector === 'RAND') return noted(this.random.pick(list))
    if (selector === 'PERM') return noted(this.random.shuffle(this.budget.copy(list)))
    if (selector === 'UNIQ') return noted(this.#deal(name, list))
    throw new StudyError(`"#${selector}" is no selector. Use a number, #RAND, #PERM or #UNIQ.`, {
      path,
    })
  }

  #deal(name: string, list: unknown[]): unknown {
    let deck = this.#decks.get(name)
    if (!deck) {
      deck = { cards: this.random.shuffle(this.budget.copy(list)), dealt: 0 }
      this.#decks.set(name, deck)
    }
    return deck.cards[deck.dealt++ % deck.cards.length]
  }
}
