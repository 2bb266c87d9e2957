import { LINK_MINUTES } from '#app/archives/links'
import { type Letter, letter } from '#app/mails/post'
import { portalUrl } from '#app/site/addresses'
import type Archive from '#models/archive'
import type Build from '#models/build'
import type Lab from '#models/lab'
import type Session from '#models/session'
import type Study from '#models/study'
import type User from '#models/user'

const named = ({ name, email }: User): string => `${name} (${email})`
const studyPage = ({ uuid }: Study): string => portalUrl(`/exp/studies/${uuid}/`)
const labPage = ({ uuid }: Lab): string => portalUrl(`/exp/labs/${uuid}/`)

export function studyMoved(
  study: Study,
  subject: string,
  to: string,
  actor: User,
  comment: string
): Letter {
  const what = subject === 'study' ? `"${study.name}"` : `The amendment to "${study.name}"`
  return letter(
    `${what} is now ${to}`,
    `${what} is now ${to}. This was done by ${named(actor)}.`,
    comment && `Their comment:\n${comment}`,
    studyPage(study)
  )
}

export function buildEnded(study: Study, build: Build): Letter {
  const news = `The ${build.kind} of "${study.name}" ${build.status}`
  return letter(
    news,
    `${news}. The study is ${study.state}.`,
    build.exception ?? false,
    `${studyPage(study)}builds/${build.uuid}/`
  )
}

export function archiveReady(study: Study, clips: number, archive: Archive, link: string): Letter {
  const megabytes = Math.ceil(archive.size! / 2 ** 20).toLocaleString('en-GB')
  return letter(
    `The videos of "${study.name}" are ready`,
    `The zip holds ${clips} ${clips === 1 ? 'video' : 'videos'} (${megabytes} MB). Start the download within ${LINK_MINUTES} minutes:`,
    link,
    'Anyone with this link can download the videos, so do not pass it on.'
  )
}

export function archiveFailed(study: Study, reason: string): Letter {
  return letter(`The videos of "${study.name}" could not be zipped`, reason, studyPage(study))
}

export function addedToStudy(study: Study, role: string, actor: User): Letter {
  return letter(
    `Your role on "${study.name}"`,
    `${named(actor)} gave you the role ${role}.`,
    studyPage(study)
  )
}

export function labCreated(lab: Lab, actor: User): Letter {
  return letter(
    `The lab "${lab.name}" is waiting for approval`,
    `${named(actor)} created it. It cannot submit studies until a site admin approves it.`,
    labPage(lab)
  )
}

export function labRuled(lab: Lab): Letter {
  return lab.approved
    ? letter(
        `The lab "${lab.name}" is approved`,
        'It can now submit studies for review.',
        labPage(lab)
      )
    : letter(
        `The lab "${lab.name}" is no longer approved`,
        'It cannot submit, deploy or open studies.',
        labPage(lab)
      )
}

export function joinRequested(lab: Lab, user: User): Letter {
  return letter(
    `${user.name} asks to join "${lab.name}"`,
    `${named(user)} asks to join. You can accept or decline here:`,
    `${labPage(lab)}members/`
  )
}

export function joinAnswered(lab: Lab, role: string | null): Letter {
  return role
    ? letter(
        `Your role in "${lab.name}"`,
        `You now have the role ${role} in this lab.`,
        labPage(lab)
      )
    : letter(`Your request to join "${lab.name}"`, "The lab's admins declined your request.")
}

export function videoWithdrawn(study: Study, { uuid }: Session): Letter {
  return letter(
    `A family has withdrawn its video from "${study.name}"`,
    `Delete any copies that you have of the videos of session ${uuid}, but for its consent clip. Its other data stays.`,
    studyPage(study)
  )
}

export function sessionsErased(study: Study, erased: { session: string; child: string }[]): Letter {
  return letter(
    `A family has erased its data from "${study.name}"`,
    'These sessions are gone from the site, with their answers and videos. Delete any copies that you have.',
    erased.map(({ session, child }) => `${session} (child ${child})`).join('\n'),
    studyPage(study)
  )
}

export function secondStepReset(actor: User): Letter {
  return letter(
    'Your two-step sign-in was reset',
    `${named(actor)} reset it. If you did not ask for that, change your password and tell the site's admins.`,
    portalUrl('/2fa-setup/')
  )
}

export function recruited(study: Study): Letter {
  return letter(
    `"${study.name}" has recruited enough`,
    'Its tasks have the participants or trials that they asked for, and it is paused. Sessions under way can finish. If trials fail later, you can open it again.',
    studyPage(study)
  )
}

export function limitReached(study: Study): Letter {
  return letter(
    `"${study.name}" has reached its limit`,
    `It has the ${study.maxResponses} responses that it asked for, and is paused. Sessions under way can finish. To open it again, raise or remove the limit first.`,
    studyPage(study)
  )
}
