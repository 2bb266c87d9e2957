import {
  type Session,
  defineServer,
  field,
  groupCreatingWait,
  markup,
  page,
  synchronizingWait,
} from 'studyhall/study'

const ENDOWMENT = 10
const GROWTH = 3

const sends = (me: Session) => me.member_id === 0
const received = (me: Session) => me.otherInGroup.sent.times(GROWTH)

export default defineServer({
  pages: [
    groupCreatingWait('Pairs', { groupSize: 2, maxWait: 600 }),

    page('Send', {
      show: sends,
      title: 'Send',
      template: markup`<p>You and your partner have ${ENDOWMENT} points each. What you send is
        multiplied by ${GROWTH}, and your partner may then send some of it back.</p>`,
      fields: {
        sent: field.decimal({ label: 'How many points do you send?', min: 0, max: ENDOWMENT }),
      },
    }),
    synchronizingWait('Sent'),

    page('Return', {
      show: (me) => !sends(me),
      title: 'Return',
      template: (me) => markup`<p>You both began with ${ENDOWMENT} points. Your partner sent
        ${me.otherInGroup.sent}, which grew to ${received(me)}.</p>`,
      fields: (me) => ({
        returned: field.decimal({ label: 'How many do you send back?', min: 0, max: received(me) }),
      }),
    }),
    synchronizingWait('Returned', {
      allHere({ members: [sender, receiver] }) {
        sender.payoff = receiver.returned.plus(ENDOWMENT).minus(sender.sent)
        receiver.payoff = received(receiver).plus(ENDOWMENT).minus(receiver.returned)
      },
    }),

    page('Results', {
      title: 'Results',
      template(me) {
        const [{ sent }, { returned }] = me.group.members
        return markup`<p>${sent} points were sent, and ${returned} came back.
          You end with <b>${me.payoff} points</b>.</p>`
      },
    }),
  ],
})
