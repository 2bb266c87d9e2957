import { STUDY_ROLES, type StudyRole } from '#app/permissions/roles'
import type Study from '#models/study'
import StudyLog from '#models/study_log'
import type { Details } from '#protocol/details'

/** What the pages call each of a study's fields. */
export const FIELD_LABELS: Record<keyof Details | 'lab' | 'image' | 'player', string> = {
  name: 'Name',
  image: 'Picture',
  lab: 'Lab',
  player: 'Player',
  preview_summary: 'Summary',
  short_description: 'What happens',
  purpose: 'Purpose',
  duration: 'Duration',
  compensation_description: 'Compensation',
  contact_info: 'Contact',
  criteria: 'Who can take part',
  criteria_expression: 'Criteria expression',
  min_age_years: 'Youngest age, years',
  min_age_months: 'Youngest age, months',
  min_age_days: 'Youngest age, days',
  max_age_years: 'Oldest age, years',
  max_age_months: 'Oldest age, months',
  max_age_days: 'Oldest age, days',
  access: 'Access',
  exit_url: 'Exit address',
  external_url: 'Address of an external study',
  scheduled: 'Scheduled',
  child_parameter: "Parameter for the child's id",
  response_parameter: "Parameter for the session's id",
  participant_id_parameter: 'Parameter that names a guest',
  public: 'Listed',
  shared_preview: 'Shared preview',
  priority: 'Priority',
  must_have_participated: 'Must have taken part in',
  must_not_have_participated: 'Must not have taken part in',
  block_ineligible: 'Keeping ineligible children out',
  max_responses: 'Response limit',
}

const DONE: Record<string, string> = {
  submitted: 'submitted',
  approved: 'approved',
  rejected: 'rejected',
  retracted: 'took back',
  active: 'opened',
  paused: 'paused',
  deactivated: 'finished',
  archived: 'archived',
  discarded: 'discarded',
}

/** What a log row's actor did, in words that follow their name. */
export function describeLogRow({ action, extra }: StudyLog): string {
  const role = STUDY_ROLES[extra.role as StudyRole]?.label
  const worked = extra.status === 'succeeded'
  switch (action) {
    case 'created':
      return extra.cloned_from ? 'created the study as a clone' : 'created the study'
    case 'edited': {
      if (extra.restored) return `restored revision ${String(extra.restored).slice(0, 7)}`
      const fields = (extra.fields as (keyof typeof FIELD_LABELS)[]).map((field) =>
        FIELD_LABELS[field].split(',')[0].toLowerCase()
      )
      const changed = [...new Set([...fields, ...(extra.files as string[])])]
      return `changed ${changed.slice(0, 8).join(', ')}${changed.length > 8 ? ' and more' : ''}`
    }
    case 'rolled_back':
      return 'went back to an earlier approved revision'
    case 'bundled':
      return `downloaded a bundle with the fingerprint ${extra.fingerprint}`
    case 'granted':
      return `gave ${extra.member} the role ${role}`
    case 'revoked':
      return `took the role ${role} from ${extra.member}`
    case 'preview':
      return worked ? 'built a preview' : 'started a preview, which failed'
    case 'deploy':
      return worked ? 'deployed the study' : 'started a deploy, which failed'
    case 'videos_requested':
      return `asked for a zip of ${extra.kind === 'all' ? 'all' : 'the consent'} videos of ${extra.mode} sessions`
    case 'previews_deleted':
      return `deleted the ${extra.mode} sessions (${extra.count})`
    case 'video_withdrawn':
      return `noted that the family withdrew the video of session ${extra.session}`
    case 'videos_deleted':
      return `deleted the withdrawn video of session ${extra.session}`
    case 'session_erased':
      return `erased session ${extra.session} (child ${extra.child}) at the family's request`
    case 'session_claimed':
      return `added session ${extra.session} to its guest's new account`
    case 'tally_changed':
      return `changed whether session ${String(extra.session).slice(0, 8)} counts towards the limit`
    default:
      if (extra.low_risk) return 'approved the change, which needs no review on this site'
      if (extra.limit) return `paused the study at its limit of ${extra.limit} responses`
      return `${DONE[String(extra.to)]} the ${action.startsWith('amendment_') ? 'amendment' : 'study'}`
  }
}

/** The editor saves as one types. Of a run of one person's edits to the same things, the newest stands for all. */
export function foldEdits(newestFirst: StudyLog[]): StudyLog[] {
  return newestFirst.filter((row, index) => {
    const later = newestFirst[index - 1]
    const alike = later?.userId === row.userId && describeLogRow(later) === describeLogRow(row)
    return !(alike && row.action === 'edited')
  })
}

export async function previousState({ id, state }: Study): Promise<string | undefined> {
  const rows = await StudyLog.query()
    .where('study_id', id)
    .whereIn('action', [state, 'deploy'])
    .orderBy('id', 'desc')
  const arrival = rows.find(({ extra }) => extra.to === state && extra.from !== state)
  return arrival && String(arrival.extra.from)
}
