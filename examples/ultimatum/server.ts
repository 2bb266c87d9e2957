import {
  defineServer,
  field,
  groupCreatingWait,
  markup,
  page,
  synchronizingWait,
} from 'studyhall/study'

const PIE = 10

export default defineServer({
  pages: [
    groupCreatingWait('Pairs', {
      groupSize: 2,
      maxWait: 600,
      afterGrouping({ members: [first, second] }) {
        first.role = 'proposer'
        second.role = 'responder'
      },
    }),

    page('Propose', {
      show: (me) => me.role === 'proposer',
      title: 'Your offer',
      template: markup`<p>Split ${PIE} points with your partner. If they reject your offer, neither of you gets any.</p>`,
      fields: {
        offer: field.integer({ label: 'How many points do you offer?', min: 0, max: PIE }),
      },
    }),
    synchronizingWait('Proposed'),

    page('Respond', {
      show: (me) => me.role === 'responder',
      title: 'Your answer',
      template: (
        me
      ) => markup`<p>Your partner offers you <b>${me.otherInGroup.offer}</b> of ${PIE} points,
        and would keep the rest. If you reject this, neither of you gets any.</p>`,
      jsVars: (me) => ({ offer: me.otherInGroup.offer }),
      fields: {
        accept: field.radio({
          label: 'Do you accept?',
          choices: [
            [true, 'Accept'],
            [false, 'Reject'],
          ],
        }),
      },
    }),
    synchronizingWait('Answered', {
      allHere(group) {
        const [proposer, responder] = group.members
        group.accepted = responder.accept
        proposer.payoff = responder.accept ? PIE - proposer.offer : 0
        responder.payoff = responder.accept ? proposer.offer : 0
      },
    }),

    page('Results', {
      title: 'Results',
      template: (me) => markup`<p>The offer was ${me.group.accepted ? 'accepted' : 'rejected'}.
        You get <b>${me.payoff} points</b>.</p>`,
    }),
  ],
})
