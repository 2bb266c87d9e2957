import { type Refusal, conflict, forbidden } from '#app/exceptions/refusal'
import type { Guard } from '#app/workflow/table'
import type Study from '#models/study'
import type User from '#models/user'
import { settings } from '#start/settings'

const GUARDS: Record<Guard, (study: Study, actor: User) => Refusal | false> = {
  lab_approved: ({ lab }) =>
    !lab.approved &&
    conflict(`The lab "${lab.name}" has not been approved yet. A site admin can approve it.`),
  deployed: ({ liveRevisionId }) =>
    !liveRevisionId &&
    conflict('The approved revision has not been deployed. Deploy it, which also opens it.'),
  someone_else_submitted: ({ submitterId }, actor) =>
    !settings.allowSelfReview &&
    submitterId === actor.id &&
    forbidden('You submitted this, so another reviewer has to approve it.'),
}

/** Why the actor cannot go on, if one of the guards stops them. */
export function obstacle(guards: Guard[] = [], study: Study, actor: User): Refusal | undefined {
  return guards.map((guard) => GUARDS[guard](study, actor)).find((refusal) => refusal !== false)
}

export function buildUnderWay({ shownState }: Study): Refusal {
  return conflict(`The study is ${shownState}. Try again when that build has finished.`)
}
