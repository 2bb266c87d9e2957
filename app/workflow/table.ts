import type { StudyPermission } from '#app/permissions/roles'

export const STATES = {
  created: 'A draft. Nobody outside the team has been asked to look at it.',
  submitted: 'Waiting for a reviewer.',
  rejected: 'A reviewer has asked for changes.',
  retracted: 'Taken back from review by the team.',
  approved: 'Approved, and not yet open to participants.',
  active: 'Open to participants.',
  paused: 'No new sessions start. Those under way can finish.',
  deactivated: 'Finished. Its data stays available.',
  archived: 'Put away. Its data stays available.',
}

export type State = keyof typeof STATES
export type AmendmentState = 'created' | 'submitted' | 'rejected' | 'retracted' | 'approved'
export type Guard = 'lab_approved' | 'deployed' | 'someone_else_submitted'

export interface Transition<S extends string = string> {
  name: string
  from: S[]
  to: S
  label: string
  /** Shown before it is confirmed. */
  consequence: string
  permission: StudyPermission
  guards?: Guard[]
  tells: ('team' | 'reviewers')[]
}

const submission = {
  to: 'submitted',
  permission: 'change_status',
  guards: ['lab_approved'],
  tells: ['reviewers'],
  consequence: "The site's reviewers are asked to look at the newest revision.",
} satisfies Partial<Transition<State>>

const approval = {
  name: 'approve',
  from: ['submitted'],
  to: 'approved',
  permission: 'review_study',
  guards: ['lab_approved', 'someone_else_submitted'],
  tells: ['team'],
  consequence: 'The team can then deploy this revision to participants.',
} satisfies Partial<Transition<State>>

const retraction = {
  name: 'retract',
  from: ['submitted'],
  to: 'retracted',
  permission: 'change_status',
  tells: ['reviewers'],
  consequence: 'It leaves the review queue. You can submit it again later.',
} satisfies Partial<Transition<State>>

/** The whole workflow. Buttons, guards, the API and diagrams all derive from this table. */
export const TRANSITIONS: Transition<State>[] = [
  { ...submission, name: 'submit', from: ['created'], label: 'Submit for review' },
  { ...submission, name: 'resubmit', from: ['rejected', 'retracted'], label: 'Submit again' },
  { ...approval, label: 'Approve' },
  { ...retraction, label: 'Take back from review' },
  {
    name: 'reject',
    from: ['submitted', 'approved', 'active', 'paused', 'deactivated'],
    to: 'rejected',
    label: 'Reject',
    permission: 'review_study',
    tells: ['team'],
    consequence: 'The study loses any approval and starts no session until it is approved again.',
  },
  {
    name: 'activate',
    from: ['approved', 'paused'],
    to: 'active',
    label: 'Open to participants',
    permission: 'change_status',
    guards: ['lab_approved', 'deployed'],
    tells: ['team', 'reviewers'],
    consequence: 'Participants can start the deployed revision.',
  },
  {
    name: 'pause',
    from: ['active'],
    to: 'paused',
    label: 'Pause',
    permission: 'change_status',
    tells: ['team', 'reviewers'],
    consequence:
      'No new session starts until you open the study again. Those under way can finish.',
  },
  {
    name: 'deactivate',
    from: ['active', 'paused'],
    to: 'deactivated',
    label: 'Finish the study',
    permission: 'change_status',
    tells: ['team', 'reviewers'],
    consequence: 'Recruitment ends, and cannot start again without a new review. The data stays.',
  },
  {
    name: 'archive',
    from: (Object.keys(STATES) as State[]).filter((state) => state !== 'archived'),
    to: 'archived',
    label: 'Archive',
    permission: 'change_status',
    tells: ['team'],
    consequence: 'The study can never run again, though you can clone it. The data stays.',
  },
]

/** In these states, a change to a reviewed field makes an amendment. */
export const AMENDABLE: State[] = ['approved', 'active', 'paused', 'deactivated']
export const DEPLOYABLE: State[] = ['approved', 'active', 'paused']

export const AMENDMENT_TRANSITIONS: Transition<AmendmentState | 'discarded'>[] = [
  {
    ...submission,
    name: 'submit',
    from: ['created', 'rejected', 'retracted'],
    label: 'Submit the amendment',
  },
  {
    ...submission,
    name: 'resubmit',
    from: ['rejected', 'retracted'],
    label: 'Submit the amendment',
  },
  { ...approval, label: 'Approve the amendment' },
  { ...retraction, label: 'Take the amendment back' },
  {
    name: 'reject',
    from: ['submitted'],
    to: 'rejected',
    label: 'Reject the amendment',
    permission: 'review_study',
    tells: ['team'],
    consequence: 'The approved revision stays as it is.',
  },
  {
    name: 'discard',
    from: ['created', 'rejected', 'retracted'],
    to: 'discarded',
    label: 'Discard the amendment',
    permission: 'edit_study',
    tells: [],
    consequence: 'The details and protocol go back to the approved revision.',
  },
]

/** What a lab tells the reviewer when it submits. The names are Lookit's. */
export const DECLARATIONS = {
  issue_consent: 'Consent is collected in a way other than the standard video consent',
  issue_deception: 'Participants are deceived, or not told the real purpose',
  issue_length: 'A session is unusually long, or there are several sessions',
  issue_personaldata: 'The study asks for personal data beyond the profile',
  issue_sensitive: 'The study touches on sensitive topics',
  issue_externaldata: 'Data is sent to, or joined with, another service',
  collecting_data: 'The study is already collecting data elsewhere',
}
