import * as z from 'zod/mini'
import { consentForm, consentFormText } from './consent_form.js'
import { defineFrame } from './frame.js'
import { flag, html, list, text } from './parameters.js'

const parameters = {
  template: text('consent_001'),
  PIName: text(),
  institution: text(),
  PIContact: html(),
  purpose: html(),
  procedures: html(),
  payment: html(),
  datause: html(),
  summary_statement: html(),
  risk_statement: html(),
  voluntary_participation: html(),
  research_rights_statement: html(),
  additional_video_privacy_statement: html(),
  additional_segments: list(z.object({ title: text(), text: html() })),
  consent_statement_text: html(),
  prompt_all_adults: flag(false),
  prompt_only_adults: flag(false),
  include_databrary: flag(false),
  private_level_only: flag(false),
  omit_injury_phrase: flag(false),
  gdpr: flag(false),
  gdpr_personal_data: html(),
  gdpr_sensitive_data: html(),
  purpose_header: text('Why we are doing this study'),
  procedures_header: text('What will happen'),
  participation_header: text('Taking part is your choice'),
  benefits_header: text('Payment and benefits'),
  risk_header: text('Risks'),
}

export type ConsentParameters = z.output<z.ZodMiniObject<typeof parameters>>

export const videoConsent = defineFrame({
  kind: 'exp-lookit-video-consent',
  type: 'CONSENT',
  parameters,
  data: { consentFormText: z.string() },
  simulate: (given, { random }) => ({
    data: { consentFormText: consentFormText(consentForm(given)) },
    seconds: random.int(45, 150),
    records: true,
  }),
})
