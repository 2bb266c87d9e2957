import { defineServer, field, groupCreatingWait, markup, page, rounds, synchronizingWait } from 'studyhall/study'

const points = (mine: boolean, theirs: boolean) => (mine ? (theirs ? 10 : 0) : theirs ? 15 : 3)

const Decide = page('Decide', {
  template: (me) => markup`<h2>Round ${me.round} of 3</h2>
    <p>If both cooperate, each gets 10 points. If both defect, each gets 3.
    Otherwise the one who defects gets 15, and the other nothing.</p>`,
  fields: {
    cooperate: field.radio({ label: 'What do you do?', choices: [[true, 'Cooperate'], [false, 'Defect']] }),
  },
})

const Both = synchronizingWait('Both', {
  allHere({ members }) {
    for (const me of members) {
      me.payoff = points(me.cooperate, me.otherInGroup.cooperate)
      me.payment = (me.payment ?? 0) + me.payoff
    }
  },
})

const Result = page('Result', {
  template: (me) => markup`<p>Your partner ${me.otherInGroup.cooperate ? 'cooperated' : 'defected'}.
    You get <b>${me.payoff} points</b>, and have ${me.payment} in all.</p>`,
})

export default defineServer({
  pages: [groupCreatingWait('Pairs', { groupSize: 2, maxWait: 600 }), rounds(3, Decide, Both, Result)],
})
