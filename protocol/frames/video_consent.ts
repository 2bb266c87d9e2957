import * as z from 'zod/mini'
import { t } from '../language.js'
import { type ConsentForm, consentForm, consentFormText, section } from './consent_form.js'
import { defineFrame } from './frame.js'
import { type Block, block, flag, html, list, text } from './parameters.js'

const each = <Name extends string, Schema>(
  schema: Schema,
  ...names: Name[]
): Record<Name, Schema> =>
  Object.fromEntries(names.map((name) => [name, schema])) as Record<Name, Schema>

/** The sections whose heading and text the template `consent_garden` lets a study replace. */
const PARTS = [
  ...([
    'purpose',
    'procedures',
    'benefits',
    'risk',
    'overview',
    'study_info',
    'payment',
    'voluntary_participation',
  ] as const),
  ...(['data_collection', 'data_use', 'data_access', 'data_management', 'data_sharing'] as const),
  ...(['research_rights_irb', 'lookit_info', 'databrary'] as const),
]

const parameters = {
  template: text('consent_001'),
  ...each(
    text(),
    'PIName',
    'institution',
    'lab',
    'header',
    'participation_header',
    'video_sharing_header'
  ),
  ...each(
    html(),
    'PIContact',
    'purpose',
    'procedures',
    'payment',
    'datause',
    'summary_statement',
    'risk_statement'
  ),
  ...each(
    html(),
    'voluntary_participation',
    'research_rights_statement',
    'additional_video_privacy_statement'
  ),
  ...each(html(), 'consent_statement_text', 'gdpr_personal_data', 'gdpr_sensitive_data'),
  ...each(
    flag(false),
    'prompt_all_adults',
    'prompt_only_adults',
    'include_databrary',
    'private_level_only',
    'omit_injury_phrase',
    'gdpr'
  ),
  additional_segments: list(z.object({ title: text(), text: html() })),
  ...each(text(), ...PARTS.map((part) => `${part}_header` as const)),
  ...each(html(), ...PARTS.map((part) => `${part}_content` as const)),
  ...each(
    html(),
    'intro_sentence',
    'study_info_description',
    'eligibility_content',
    'duration_statement',
    'data_sharing_learn'
  ),
  ...each(
    html(),
    'risk_content_additional',
    'risk_content_discontinue_options',
    'risk_content_breach_of_confidentiality'
  ),
  ...each(html(), 'video_sharing_consent', 'video_sharing_study', 'contact_content', 'irb_contact'),
}

export type ConsentParameters = z.output<z.ZodMiniObject<typeof parameters>>

const recordedConsent = {
  type: 'CONSENT',
  records: true,
  data: { consentFormText: z.string() },
} as const

export const videoConsent = defineFrame({
  ...recordedConsent,
  kind: 'exp-lookit-video-consent',
  parameters,
  simulate: (given, { random }) => ({
    data: { consentFormText: consentFormText(consentForm(given)) },
    seconds: random.int(45, 150),
    records: true,
  }),
})

/** A form that is wholly in the study's words. */
export function ownConsentForm({
  title,
  blocks,
  prompt,
}: {
  title: string
  blocks: Block[]
  prompt: string
}): ConsentForm {
  return {
    sections: [
      section(title),
      ...blocks.map((item) => section(item.title, item.text, item.markdown)),
    ],
    statement: prompt,
  }
}

export const earlyVideoConsent = defineFrame({
  ...recordedConsent,
  kind: 'exp-video-consent',
  parameters: {
    title: text(() => t('Consent form')),
    blocks: list(block),
    prompt: html(() =>
      t('I have read the form and understood it. I agree to take part in this study.')
    ),
  },
  simulate: (given, { random }) => ({
    data: { consentFormText: consentFormText(ownConsentForm(given)) },
    seconds: random.int(45, 150),
    records: true,
  }),
})
