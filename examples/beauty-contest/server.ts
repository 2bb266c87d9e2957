import {
  Decimal,
  decimal,
  defineServer,
  field,
  groupCreatingWait,
  markup,
  page,
  sum,
  synchronizingWait,
} from 'studyhall/study'

const SHARE = '0.67'
const PRIZE = 10

export default defineServer({
  pages: [
    groupCreatingWait('Groups', { groupSize: 3, maxWait: 600 }),

    page('Guess', {
      title: 'Your guess',
      template: markup`<p>Three people each guess a number. Whoever is nearest to ${SHARE} times the
        average guess wins ${PRIZE} points. In a tie, the winners share them.</p>`,
      fields: { guess: field.decimal({ label: 'A number from 0 to 100', min: 0, max: 100 }) },
    }),

    synchronizingWait('Everyone', {
      allHere(group) {
        const { members } = group
        const guesses = members.map((me) => me.guess)
        group.target = sum(guesses).times(SHARE).div(members.length)
        const misses = guesses.map((guess) => guess.minus(group.target).abs())
        const winners = members.filter((_, index) => misses[index].eq(Decimal.min(...misses)))
        for (const me of members)
          me.payoff = decimal(winners.includes(me) ? PRIZE : 0)
            .div(winners.length)
            .toDecimalPlaces(2)
      },
    }),

    page('Results', {
      title: 'Results',
      template: (
        me
      ) => markup`<p>The guesses were ${me.group.members.map(({ guess }) => guess).join(', ')},
        so the target was ${me.group.target.toDecimalPlaces(2)}. You get <b>${me.payoff} points</b>.</p>`,
    }),
  ],
})
