import { defineSimulation, uniform } from 'studyhall/study'

export default defineSimulation({
  simulators: {
    Market: {
      // Takes any offer that makes no loss. Otherwise it posts one, a few times over, and gives up.
      act({ vars: { buyer, limit, price, standing } }, { tries = 0 }) {
        if (price !== null || tries === 6) return { value: null, participantState: { tries: 0 } }
        const good = standing.find((offer: { price: number }) =>
          buyer ? offer.price <= limit : offer.price >= limit
        )
        const own = Math.round(buyer ? uniform(limit - 4, limit) : uniform(limit, limit + 4))
        return {
          value: good ? { call: 'accept', data: good } : { call: 'offer', data: { price: own } },
          participantState: { tries: tries + 1 },
        }
      },
    },
  },
})
