import { type JsonObject, isObject } from '../json.js'
import { t } from '../language.js'
import type { ConsentParameters } from './video_consent.js'

export interface Section {
  title: string
  text: string
}

export interface ConsentForm {
  sections: Section[]
  /** What the adult says to the camera. */
  statement: string
}

/** The form that a family reads: the study's own text, within Studyhall's wording. */
export function consentForm(given: ConsentParameters): ConsentForm {
  const own = (name: `${string}_header`, usual: string): string =>
    String((given as JsonObject)[name] || usual)
  const sections = [
    section(
      given.header || t('About this study'),
      given.intro_sentence || t('You are invited to take part in a research study.'),
      given.PIName && t('Lead researcher: {name}', { name: given.PIName }),
      (given.lab || given.institution) &&
        t('Institution: {name}', {
          name: [given.lab, given.institution].filter(Boolean).join(', '),
        }),
      given.summary_statement
    ),
    section(own('overview_header', ''), given.overview_content),
    section(
      own('study_info_header', ''),
      given.study_info_content,
      given.study_info_description,
      given.eligibility_content
    ),
    section(
      own('purpose_header', t('Why we are doing this study')),
      given.purpose_content,
      given.purpose
    ),
    section(
      own('procedures_header', t('What will happen')),
      given.procedures_content,
      given.procedures,
      given.duration_statement
    ),
    section(
      own('risk_header', t('Risks')),
      ...[given.risk_content, given.risk_statement, given.risk_content_discontinue_options],
      ...[given.risk_content_breach_of_confidentiality, given.risk_content_additional]
    ),
    section(
      own(
        'participation_header',
        own('voluntary_participation_header', t('Taking part is your choice'))
      ),
      given.voluntary_participation_content ||
        t(
          'You decide whether to take part. You can take a break or stop at any moment, without giving a reason.'
        ),
      given.voluntary_participation
    ),
    section(
      own('benefits_header', own('payment_header', t('Payment and benefits'))),
      given.benefits_content,
      given.payment_content,
      given.payment
    ),
    section(
      own('data_collection_header', t('What we record')),
      given.data_collection_content ||
        t(
          'Your camera and microphone record during parts of the study. The recordings and your answers are stored on this site.'
        ),
      t(
        'A member of the team first watches your consent clip. The team can open the other recordings and your answers only if that clip shows that you agreed.'
      )
    ),
    section(
      own('data_use_header', t('How the data is used')),
      given.data_use_content,
      given.datause
    ),
    ...(['data_access', 'data_management', 'data_sharing', 'lookit_info'] as const).map((part) =>
      section(own(`${part}_header`, ''), given[`${part}_content`])
    ),
    section(own('video_sharing_header', t('Who can see the recordings')), ...privacy(given)),
    section(own('databrary_header', ''), given.databrary_content),
    ...(given.gdpr ? [dataProtection(given)] : []),
    ...given.additional_segments,
    section(own('research_rights_irb_header', t('Questions and your rights')), ...contacts(given)),
  ]

  const agree = given.prompt_only_adults
    ? t('I have read the form and understood it. I agree to take part in this study.')
    : t(
        'I have read the form and understood it. I am the parent or legal guardian of this child, and I agree that we take part in this study.'
      )
  return {
    sections: sections.filter(({ text }) => text),
    statement: given.consent_statement_text || agree,
  }
}

/**
 * The site's own form for a template, if it has one. `{{name}}` stands for a parameter, and a
 * paragraph is left out if one that it names is empty.
 */
export function siteForm(
  templates: JsonObject | undefined,
  names: string[],
  given: object
): ConsentForm | undefined {
  const template = names.map((name) => templates?.[name]).find(isObject)
  if (!template) return undefined
  const fill = (paragraph: string): string => {
    const values = [...paragraph.matchAll(/{{\s*(\w+)\s*}}/g)].map(
      ([, name]) => (given as JsonObject)[name]
    )
    return values.every(Boolean)
      ? paragraph.replace(/{{\s*\w+\s*}}/g, () =>
          [values.shift()].filter((value) => value !== true).join()
        )
      : ''
  }
  const sections = (template.sections as Section[]).map(({ title = '', text }) =>
    section(fill(title), ...[text].flat().map(fill))
  )
  return {
    sections: sections.filter(({ text }) => text),
    statement: fill(String(template.statement ?? '')),
  }
}

/** The form as it is saved with the session. */
export function consentFormText({ sections, statement }: ConsentForm): string {
  return [...sections, { title: t('Statement'), text: statement }]
    .map(({ title, text }) => `${title}\n${withoutTags(text)}`.trim())
    .join('\n\n')
}

export function withoutTags(text: string): string {
  return text.replace(/<(br|\/p|\/li)\s*\/?>/gi, '\n').replace(/<\/?[a-z][^<>]*>/gi, '')
}

function privacy(given: ConsentParameters): string[] {
  // Before template 005, Lookit's forms always covered Databrary, and protocols count on that.
  const databrary = given.include_databrary || /^consent_00[1-4]$/.test(given.template)
  return [
    given.video_sharing_consent,
    given.video_sharing_study ||
      (given.private_level_only
        ? t('Your recordings stay private to the research team, and those who run this site.')
        : t(
            'At the end you choose whether the recordings stay private to the research team and those who run this site, may be shown for science and teaching, or may be shown in public.'
          )),
    databrary
      ? t(
          'You can also choose to share them with approved researchers through Databrary, a library of research video.'
        )
      : '',
    t(
      'At the end you can also withdraw your recordings. The team then cannot watch any of them but the consent clip.'
    ),
    given.additional_video_privacy_statement,
    given.data_sharing_learn,
  ]
}

function contacts(given: ConsentParameters): string[] {
  const values = { contact: given.PIContact }
  const usual = given.omit_injury_phrase
    ? t('For questions about the study, contact: {contact}', values)
    : t(
        'For questions about the study, or if you think that it has caused harm, contact: {contact}',
        values
      )
  return [
    given.contact_content || (given.PIContact && usual),
    given.research_rights_irb_content,
    given.research_rights_statement,
    given.irb_contact,
  ]
}

function dataProtection(given: ConsentParameters): Section {
  return section(
    t('Data protection (GDPR)'),
    given.gdpr_personal_data &&
      t('The personal data that we collect: {list}', { list: given.gdpr_personal_data }),
    given.gdpr_sensitive_data &&
      t('Of this, these are sensitive: {list}', { list: given.gdpr_sensitive_data }),
    t(
      'We process it because you consent. You can ask the team to show, correct, hand over or erase your data, you can take your consent back, and you can complain to your data protection authority.'
    )
  )
}

export function section(title: string, ...paragraphs: string[]): Section {
  return { title, text: paragraphs.filter(Boolean).join('\n\n') }
}
