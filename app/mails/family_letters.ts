import { type Letter, letter } from '#app/mails/post'
import { portalUrl } from '#app/site/addresses'
import { speaker } from '#app/site/language'
import type Message from '#models/message'
import type Study from '#models/study'
import type User from '#models/user'

// Families read these in their own language, and know a study only as it was deployed.

function known({ live, revision, lab }: Study): { study: string; lab: string } {
  return { study: (live ?? revision).name, lab: (live?.lab ?? lab).name }
}

export function announcement(study: Study, children: string[], user: User): Letter {
  const { t, language } = speaker(user.language)
  const {
    short_description: what,
    duration,
    compensation_description: reward,
  } = study.live!.details
  const words = { ...known(study), names: new Intl.ListFormat(language).format(children) }
  return letter(
    t('A new study for {names}: {study}', words),
    t('{lab} invites {names} to take part in "{study}".', words),
    what,
    [duration && `${t('Time')}: ${duration}`, reward && `${t('You get')}: ${reward}`]
      .filter(Boolean)
      .join('\n'),
    portalUrl(`/studies/${study.uuid}/`)
  )
}

export function feedbackLeft(study: Study, user: User): Letter {
  const { t } = speaker(user.language)
  return letter(
    t('Feedback on "{study}"', known(study)),
    t('{lab} has left feedback on your session. You can read it here:', known(study)),
    portalUrl('/studies/history/')
  )
}

export function labMessage(study: Study, { subject, body }: Message, user: User): Letter {
  const { t } = speaker(user.language)
  return letter(
    subject,
    body,
    t(
      '{lab} sent this because you took part in "{study}". The lab sees your address only if you reply.',
      known(study)
    )
  )
}

export function passwordLink(token: string, user: User): Letter {
  const { t } = speaker(user.language)
  return letter(
    t('Choose a new password'),
    t('Open this link within an hour to choose a new password for Studyhall. It works once.'),
    portalUrl(`/password-reset/${token}/`),
    t('If you did not ask for it, you can ignore this mail. Your password has not changed.')
  )
}
