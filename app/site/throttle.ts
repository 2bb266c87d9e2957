import limiter from '@adonisjs/limiter/services/main'
import { errors } from '@adonisjs/limiter'
import { tooOften } from '#app/exceptions/refusal'
import { sha256 } from '#app/site/secrets'

/** Counts attempts under a key, and refuses those past the limit. */
export class Throttle {
  constructor(
    private name: string,
    private options: { requests: number; duration: string },
    private message: string
  ) {}

  async count(key: string): Promise<void> {
    try {
      await limiter.use(this.options).consume(this.#row(key))
    } catch (error) {
      if (!(error instanceof errors.E_TOO_MANY_REQUESTS)) throw error
      const minutes = Math.ceil(error.response.availableIn / 60)
      throw tooOften(
        `${this.message} Try again in ${minutes > 1 ? `${minutes} minutes` : 'a minute'}.`
      )
    }
  }

  async uncount(key: string): Promise<void> {
    await limiter.use(this.options).decrement(this.#row(key))
  }

  async forget(key: string): Promise<void> {
    await limiter.use(this.options).delete(this.#row(key))
  }

  /** A key holds whatever a visitor typed, and may be kept in the database. */
  #row(key: string): string {
    return `${this.name}:${sha256(key)}`
  }
}
