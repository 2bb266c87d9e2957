import type { SessionContext } from './context.js'
import type { Limits } from './limits.js'
import type { OwnApi } from './own.js'
import type { Deal } from './resolver/balance.js'
import { type Plan, type Protocol, Resolver } from './resolver/resolve.js'

export type Dealer = (deal: Deal) => Promise<number>

class Undealt extends Error {
  constructor(readonly deal: Deal) {
    super()
  }
}

/** The resolver cannot wait for the server, so it starts again after each deal. The seed repeats its draws. */
export async function planWith(
  dealer: Dealer,
  protocol: Protocol,
  context: SessionContext,
  limits: Limits,
  own?: OwnApi
): Promise<Plan> {
  const dealt = new Map<string, number>()
  const deal = (wanted: Deal): number => {
    if (!dealt.has(wanted.key)) throw new Undealt(wanted)
    return Math.min(dealt.get(wanted.key)!, wanted.weights.length - 1)
  }
  for (;;) {
    try {
      return new Resolver(context, limits, { own, deal }).resolve(protocol)
    } catch (error) {
      if (!(error instanceof Undealt)) throw error
      dealt.set(error.deal.key, await dealer(error.deal))
    }
  }
}
