import type { ConsentParameters } from './video_consent.js'

export interface ConsentForm {
  sections: { title: string; text: string }[]
  /** What the adult says to the camera. */
  statement: string
}

/** The form that a family reads: the study's own text, within Studyhall's wording. */
export function consentForm(given: ConsentParameters): ConsentForm {
  const who = given.prompt_only_adults ? 'you' : 'you and your child'
  const team = [
    given.PIName && `led by ${given.PIName}`,
    given.institution && `at ${given.institution}`,
  ]
  const sections = [
    section(
      'About this study',
      `This is research by a team ${team.filter(Boolean).join(' ') || 'of researchers'}.`,
      given.summary_statement
    ),
    section(given.purpose_header, given.purpose),
    section(given.procedures_header, given.procedures),
    section(given.risk_header, given.risk_statement),
    section(
      given.participation_header,
      `It is up to ${who} whether to take part. You can take a break or stop at any moment, without giving a reason.`,
      given.voluntary_participation
    ),
    section(given.benefits_header, given.payment),
    section(
      'What we record',
      `Your camera and microphone record ${who} during parts of the study. The recordings and your answers are stored on this site.`,
      'A member of the team first watches your consent clip. The team can open the other recordings and your answers only if that clip shows that you agreed.'
    ),
    section('How the data is used', given.datause),
    section('Who can see the recordings', ...privacy(given)),
    given.gdpr ? dataProtection(given) : section(''),
    ...given.additional_segments,
    section(
      'Questions and your rights',
      given.PIContact &&
        `For questions about the study${given.omit_injury_phrase ? '' : ', or if you think that it has caused harm'}, contact: ${given.PIContact}`,
      given.research_rights_statement
    ),
  ]

  const agree = given.prompt_only_adults
    ? 'I agree to take part in this study.'
    : 'I am the parent or legal guardian of this child, and I agree that we take part in this study.'
  return {
    sections: sections.filter(({ text }) => text),
    statement: given.consent_statement_text || `I have read the form and understood it. ${agree}`,
  }
}

/** The form as it is saved with the session, and as the family downloads it. */
export function consentFormText({ sections, statement }: ConsentForm): string {
  return [...sections, { title: 'Spoken statement', text: statement }]
    .map(({ title, text }) => `${title}\n${withoutTags(text)}`)
    .join('\n\n')
}

function withoutTags(text: string): string {
  return text.replace(/<(br|\/p|\/li)\s*\/?>/gi, '\n').replace(/<\/?[a-z][^<>]*>/gi, '')
}

function privacy(given: ConsentParameters): string[] {
  // Before template 005, Lookit's forms always covered Databrary, and protocols count on that.
  const databrary = given.include_databrary || /^consent_00[1-4]$/.test(given.template)
  return [
    given.private_level_only
      ? 'The recordings stay private: they are for the research team and those who run this site.'
      : 'At the end you choose whether the recordings stay private to the research team and those who run this site, may be shown for science and teaching, or may be shown in public.',
    databrary
      ? 'You can also choose to share them with approved researchers through Databrary, a library of research video.'
      : '',
    'At the end you can also withdraw your recordings. The team then cannot watch any of them but the consent clip.',
    given.additional_video_privacy_statement,
  ]
}

function dataProtection(given: ConsentParameters): ConsentForm['sections'][number] {
  return section(
    'Data protection (GDPR)',
    given.gdpr_personal_data && `The personal data that we collect: ${given.gdpr_personal_data}`,
    given.gdpr_sensitive_data && `Of this, these are sensitive: ${given.gdpr_sensitive_data}`,
    'We process it because you consent. You can ask the team to show, correct, hand over or erase your data, you can take your consent back, and you can complain to your data protection authority.'
  )
}

function section(title: string, ...paragraphs: string[]): ConsentForm['sections'][number] {
  return { title, text: paragraphs.filter(Boolean).join('\n\n') }
}
