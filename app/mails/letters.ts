import { LINK_MINUTES } from '#app/archives/links'
import { type Letter, letter } from '#app/mails/post'
import { portalUrl } from '#app/site/addresses'
import type Archive from '#models/archive'
import type Build from '#models/build'
import type Lab from '#models/lab'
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

export function passwordLink(token: string): Letter {
  return letter(
    'Choose a new password',
    'Open this link within an hour to choose a new password for Studyhall. It works once.',
    portalUrl(`/password-reset/${token}/`),
    'If you did not ask for it, you can ignore this mail. Your password has not changed.'
  )
}

export function limitReached(study: Study): Letter {
  return letter(
    `"${study.name}" has reached its limit`,
    `It has the ${study.maxResponses} responses that it asked for, and is paused. Sessions under way can finish. To open it again, raise or remove the limit first.`,
    studyPage(study)
  )
}
