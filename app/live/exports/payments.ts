import { type Table, statesOf } from '#app/live/exports/layouts'
import type { ValueLog } from '#app/live/exports/value_log'
import { sum } from '#protocol/server/money'

const AMOUNT = /^-?\d+(\.\d+)?(e[+-]?\d{1,2})?$/

/** A session's `payment` or, without one, its `payoff`, with its credit for waiting. */
export function payments(log: ValueLog): Table {
  return {
    columns: [
      'sname',
      'uname',
      'label',
      'response_uuid',
      'status',
      'payment',
      'wait_credit',
      'total',
    ],
    rows: (async function* () {
      for await (const [owner, [state = {}]] of statesOf(log, 'player')) {
        const { payment, payoff, wait_credit: credit = 0 } = state
        const { uname, label, response_uuid: uuid, status } = owner.seat!
        const amounts = [payment ?? payoff ?? 0, credit].map(String)
        // What is no amount is shown as it is, with no total that could be paid by mistake.
        const total = amounts.every((one) => AMOUNT.test(one)) ? sum(amounts).toString() : null
        yield [
          {
            ...{ sname: owner.storage.split('/')[1], uname, label, response_uuid: uuid, status },
            ...{ payment: payment ?? payoff ?? 0, wait_credit: credit, total },
          },
        ]
      }
    })(),
  }
}
