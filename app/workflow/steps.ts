import { deployObstacle } from '#app/builds/request_build'
import type { Permissions } from '#app/permissions/permits'
import { PERMISSIONS, type StudyPermission } from '#app/permissions/roles'
import { buildUnderWay, obstacle } from '#app/workflow/guards'
import { movesFrom } from '#app/workflow/machine'
import { DEPLOYABLE } from '#app/workflow/table'
import { type Subject, TABLES, startingState } from '#app/workflow/transition'
import type Study from '#models/study'
import type User from '#models/user'

/** Something that can be done with a study next. */
export interface Step {
  subject: Subject | 'build'
  name: string
  label: string
  permitted: boolean
  /** Why this user cannot take it now, and who can help. */
  blocked: string | null
}

/** The steps that move a study towards its participants, the most pressing first. */
const FORWARD = ['deploy', 'approve', 'submit', 'resubmit', 'activate']

export function stepsOf(
  study: Study,
  user: User,
  held: Permissions
): { next?: Step; others: Step[] } {
  const judge = (
    permission: StudyPermission,
    refusal?: Error
  ): Pick<Step, 'permitted' | 'blocked'> => ({
    permitted: held.has(permission),
    blocked: refusal?.message ?? (held.has(permission) ? null : whoCan(permission)),
  })

  const steps: Step[] = (['amendment', 'study'] as const).flatMap((subject) =>
    movesFrom(startingState(study, subject), TABLES[subject])
      .filter(({ name }) => subject === 'study' || name !== 'resubmit')
      .filter(({ name }) => name !== 'activate' || study.liveRevisionId)
      .map(({ name, label, permission, guards }) => {
        const locked = study.building && name !== 'pause' ? buildUnderWay(study) : undefined
        return {
          subject,
          name,
          label,
          ...judge(permission, locked ?? obstacle(guards, study, user)),
        }
      })
  )
  if (DEPLOYABLE.includes(study.state) && study.liveRevisionId !== study.approvedRevisionId) {
    const label =
      study.state === 'active' ? 'Deploy the amendment' : 'Deploy and open to participants'
    steps.push({
      subject: 'build',
      name: 'deploy',
      label,
      ...judge('change_status', deployObstacle(study, user)),
    })
  }

  const next = FORWARD.flatMap((name) => steps.filter((step) => step.name === name)).at(0)
  return { next, others: steps.filter((step) => step !== next && step.permitted && !step.blocked) }
}

function whoCan(permission: StudyPermission): string {
  if (permission === 'review_study')
    return "A site admin reviews it. The study's admins get a mail with the decision."
  return `This needs the permission "${PERMISSIONS[permission]}". The Team page shows who has it.`
}
