import * as z from 'zod/mini'
import type { SessionContext } from '../context.js'
import { t } from '../language.js'
import { type ConsentForm, consentFormText, section } from './consent_form.js'
import { defineFrame } from './frame.js'
import { block, flag, html, list, media, number, text } from './parameters.js'

const parameters = {
  pages: list(
    z.object({
      imgSrc: text(),
      altText: text(),
      video: media(),
      audio: media(),
      textBlocks: list(block),
      showWebcam: flag(false),
    })
  ),
  nextStimulusText: html(() => t('Next')),
  previousStimulusText: html(() => t('Previous')),
  recordLastPage: flag(false),
  recordWholeProcedure: flag(false),
  participationQuestion: html(),
  minimumYearsToAssent: number(0),
}

type Parameters = z.output<z.ZodMiniObject<typeof parameters>>

export function assentForm({ pages, participationQuestion }: Parameters): ConsentForm {
  const sections = pages.flatMap(({ altText, textBlocks }) => [
    section('', altText),
    ...textBlocks.map((item) => section(item.title, item.text, item.markdown)),
  ])
  return {
    sections: sections.filter(({ title, text: words }) => title || words),
    statement: participationQuestion || t('Do you want to take part in this study?'),
  }
}

/** By the calendar, so that a child is asked from their birthday on. */
export function tooYoungToAssent(
  { minimumYearsToAssent }: Parameters,
  { child, today }: SessionContext
): boolean {
  if (!child) return false
  const years =
    Number(today.slice(0, 4)) -
    Number(child.birthday.slice(0, 4)) -
    Number(today.slice(4) < child.birthday.slice(4))
  return years < minimumYearsToAssent
}

export const videoAssent = defineFrame({
  kind: 'exp-lookit-video-assent',
  type: 'CONSENT',
  records: true,
  parameters,
  data: { childResponse: z.nullable(z.enum(['Yes', 'No'])), assentFormText: z.string() },
  stimuli: ({ pages }, assets) =>
    pages.flatMap((page) => [
      assets.image(page.imgSrc),
      assets.video(page.video),
      assets.audio(page.audio),
    ]),
  simulate(given, { random, context }) {
    const assentFormText = consentFormText(assentForm(given))
    if (tooYoungToAssent(given, context)) {
      return {
        data: { childResponse: null, assentFormText },
        seconds: 0,
        events: ['skipAssentDueToParticipantAge'],
        skips: true,
      }
    }
    return {
      data: { childResponse: 'Yes' as const, assentFormText },
      seconds: (given.pages.length + 1) * random.int(5, 20),
      events: [...given.pages.slice(1).map(() => 'nextAssentPage'), 'assentQuestionSubmit'],
      records: given.recordLastPage || given.recordWholeProcedure,
    }
  },
})
