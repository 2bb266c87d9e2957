import {
  type Session,
  defineServer,
  field,
  groupCreatingWait,
  markup,
  page,
  refresh,
  refuse,
  repeat,
  synchronizingWait,
} from 'studyhall/study'

/** What a trade at this price would leave the trader with. */
function profit(me: Session, price: number): number {
  const { buyer_tax: buyerTax, seller_tax: sellerTax } = me.cohort.settings
  return me.buyer ? me.limit - price - buyerTax : price - me.limit - sellerTax
}

function mayTrade(me: Session, price: number): void {
  if (me.price !== null) refuse('You have already traded in this round.')
  if (profit(me, price) < 0) refuse('You would make a loss at that price.')
}

const standing = (me: Session) =>
  me.othersInGroup
    .filter((other) => other.buyer !== me.buyer && other.offer !== null)
    .map((other) => ({ trader: other.member_id, price: other.offer }))

const Market = page('Market', {
  timeout: (me) => me.cohort.settings.seconds,
  nextButton: 'Leave this round',

  template: (me) => markup`<h2>Round ${me.round}: you are a ${me.buyer ? 'buyer' : 'seller'}</h2>
    <p>One unit ${me.buyer ? 'is worth' : 'costs you'} <b>${me.limit} points</b>${me.buyer && ' to you'}.</p>
    ${
      me.price !== null
        ? markup`<p class="note good">You traded at ${me.price}, for a profit of ${me.payoff}.</p>`
        : markup`<form data-call="offer">
          <label>Your ${me.buyer ? 'bid' : 'asking price'} <input name="price" inputmode="numeric" class="short"></label>
          <button class="button">Post</button>
        </form>
        ${me.offer !== null && markup`<p>Your offer of ${me.offer} stands.</p>`}
        <h3>Offers that you can accept</h3>
        <div class="actions">${standing(me).map(
          ({ trader, price }) => markup`<button class="button" data-call="accept"
            data-trader="${trader}" data-price="${price}">${me.buyer ? 'Buy' : 'Sell'} at ${price}</button>`
        )}</div>
        ${!standing(me).length && markup`<p class="faint">There are none at the moment.</p>`}`
    }`,
  jsVars: (me) => ({
    buyer: me.buyer,
    limit: me.limit,
    offer: me.offer,
    price: me.price,
    standing: standing(me),
  }),

  live: {
    offer: {
      fields: { price: field.integer({ label: 'Price', min: 0 }) },
      run(me, { price }) {
        mayTrade(me, price)
        me.offer = price
        refresh(me.group.members)
      },
    },
    accept: {
      fields: {
        trader: field.integer({ label: 'Trader' }),
        price: field.integer({ label: 'Price' }),
      },
      run(me, { trader, price }) {
        mayTrade(me, price)
        // The price is named too, so that an offer that has just changed is not accepted unseen.
        if (!standing(me).some((offer) => offer.trader === trader && offer.price === price))
          refuse('That offer no longer stands.')
        for (const side of [me, me.group.members[trader]]) {
          Object.assign(side, { price, offer: null, payoff: profit(side, price) })
          side.payment += side.payoff
        }
        refresh(me.group.members)
      },
    },
  },

  beforeNext(me) {
    me.offer = null
    refresh(me.othersInGroup)
  },
})

export default defineServer({
  settings: {
    rounds: 3,
    seconds: 1500,
    values: [10, 8],
    costs: [2, 6],
    buyer_tax: 0,
    seller_tax: 0,
  },

  pages: [
    groupCreatingWait('Markets', {
      groupSize: 4,
      maxWait: 600,
      afterGrouping({ members, cohort: { settings } }) {
        const limits = [...settings.values, ...settings.costs]
        members.forEach((me, place) =>
          Object.assign(me, { buyer: place < 2, limit: limits[place], payment: 0 })
        )
      },
    }),
    repeat(
      (me) => me.round < me.cohort.settings.rounds,
      synchronizingWait('Opening', {
        allHere({ members }) {
          for (const me of members) Object.assign(me, { offer: null, price: null, payoff: 0 })
        },
      }),
      Market
    ),
    page('Results', {
      title: 'Results',
      template: (me) => markup`<p>Over all rounds, you made <b>${me.payment} points</b>.</p>`,
    }),
  ],
})
