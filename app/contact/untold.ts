import db from '@adonisjs/lucid/services/db'
import { Recent } from '#app/site/recent'

interface Child {
  id: number
  user_id: number
  birthday: string
}

/** The children of families that can still be told of a study today. Studies draw from it, and so need not each search the site. */
export class Untold {
  #narrower = new Recent<Untold>(100)
  /** How many had been told when those were last taken out. */
  #cleared = 0

  static async on(day: string): Promise<Untold> {
    const children: Child[] = await db
      .from('profiles')
      .join('users', 'users.id', 'profiles.user_id')
      .where({ deleted: false, is_active: true, email_new_studies: true })
      .whereNotExists(
        db.from('announcements').whereColumn('announcements.user_id', 'users.id').where({ day })
      )
      .select('profiles.id', 'user_id', 'birthday')
      .orderBy('birthday')
    return new Untold(children, new Set())
  }

  private constructor(
    private children: Child[],
    readonly told: Set<number>
  ) {}

  /** Those among them who meet these criteria. `find` gives their ids, and is called once for all studies that share them. */
  meeting(criteria: string, find: () => Promise<number[]>): Promise<Untold> {
    return this.#narrower.get(criteria, async () => {
      const ids = new Set(await find())
      return new Untold(
        this.children.filter(({ id }) => ids.has(id)),
        this.told
      )
    })
  }

  /** The ids of up to `count` children born on or between these days, at random. `all` tells that there are no others. */
  draw(count: number, earliest: string, latest: string): { ids: number[]; all: boolean } {
    // Often enough that few draws are wasted, and seldom enough to cost little.
    if (this.told.size - this.#cleared > Math.min(this.children.length / 10, 2000)) {
      this.children = this.children.filter((child) => !this.told.has(child.user_id))
      this.#cleared = this.told.size
    }
    const [start, end] = [
      this.#firstWhere((day) => day >= earliest),
      this.#firstWhere((day) => day > latest),
    ]
    const few = end - start <= count
    const places = Array.from({ length: few ? Math.max(end - start, 0) : count }, (_, index) =>
      few ? start + index : start + Math.floor(Math.random() * (end - start))
    )
    const drawn = [...new Set(places)].map((place) => this.children[place])
    return {
      ids: drawn.filter((child) => !this.told.has(child.user_id)).map(({ id }) => id),
      all: few,
    }
  }

  #firstWhere(holds: (birthday: string) => boolean): number {
    let [low, high] = [0, this.children.length]
    while (low < high) {
      const middle = (low + high) >> 1
      if (holds(this.children[middle].birthday)) high = middle
      else low = middle + 1
    }
    return low
  }
}
