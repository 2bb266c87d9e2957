import {
  defineServer,
  field,
  groupCreatingWait,
  markup,
  page,
  sum,
  synchronizingWait,
} from 'studyhall/study'

const ENDOWMENT = 10
const RETURN = '0.5'

export default defineServer({
  pages: [
    groupCreatingWait('Groups', { groupSize: 3, maxWait: 600 }),

    page('Contribute', {
      title: 'The common pot',
      template: markup`<p>You and two others have ${ENDOWMENT} points each. You keep what you do not put
        into the pot. For each point in the pot, all three of you get ${RETURN}.</p>`,
      fields: {
        contribution: field.decimal({
          label: 'How many points do you put in?',
          min: 0,
          max: ENDOWMENT,
        }),
      },
    }),

    synchronizingWait('Everyone', {
      allHere(group) {
        group.total = sum(group.members.map((me) => me.contribution))
        for (const me of group.members)
          me.payoff = group.total.times(RETURN).plus(ENDOWMENT).minus(me.contribution)
      },
    }),

    page('Results', {
      title: 'Results',
      template: (
        me
      ) => markup`<p>You put in ${me.contribution} points, and the pot came to ${me.group.total}.
        You end with <b>${me.payoff} points</b>.</p>`,
    }),
  ],
})
