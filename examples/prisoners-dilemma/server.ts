import { defineServer, field, markup, page, rounds } from 'studyhall/study'
import { groupCreatingWait, synchronizingWait } from 'studyhall/study'

const POINTS: Record<string, Record<string, number>> = {
  Cooperate: { Cooperate: 10, Defect: 0 },
  Defect: { Cooperate: 15, Defect: 3 },
}

const Pairs = groupCreatingWait('Pairs', { groupSize: 2, maxWait: 600 })

const Decide = page('Decide', {
  template: (me) => markup`<h2>Round ${me.round} of 3</h2>
    <p>If both cooperate, each gets 10 points. If both defect, each gets 3.
    Otherwise the one who defects gets 15, and the other nothing.</p>`,
  fields: { choice: field.radio({ label: 'What do you do?', choices: ['Cooperate', 'Defect'] }) },
})

const Both = synchronizingWait('Both', {
  allHere({ members }) {
    for (const me of members) {
      me.payoff = POINTS[me.choice][me.otherInGroup.choice]
      me.payment = (me.payment ?? 0) + me.payoff
    }
  },
})

const Result = page('Result', {
  template: (me) => markup`<p>Your partner chose: ${me.otherInGroup.choice}.
    You get <b>${me.payoff} points</b>, and have ${me.payment} in all.</p>`,
})

export default defineServer({ pages: [Pairs, rounds(3, Decide, Both, Result)] })
