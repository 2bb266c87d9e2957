import * as z from 'zod/mini'
import { t } from '../../language.js'
import { LISTED_TRIAL } from '../../resolver/resolve.js'
import { nameOf } from '../../timeline/control.js'
import { type Reply, ask, query, reply, replyTo } from '../../trials/queries.js'
import { decidedValue, randomValue } from '../../trials/simulated_replies.js'
import { tidyRows } from '../../trials/tidy.js'
import { defineFrame } from '../frame.js'
import { html, list, number, numeric, section, text } from '../parameters.js'
import { readingSeconds } from '../reading_time.js'

const size = { width: z.optional(numeric), height: z.optional(numeric) }
const role = z.enum(['trial', 'practice', 'instruction', 'quiz'])

const stimulus = z.object({
  input_type: z._default(z.enum(['img', 'video', 'text']), 'text'),
  text: html(),
  media_url: list(z.string()),
  title: html(),
  fontsize: z.optional(numeric),
  alt: text(),
  ...size,
  dimension: list(z.object(size)),
})
export type Stimulus = z.output<typeof stimulus>

export const ICON = /<icon>\s*([^<>"]*?)\s*<\/icon>/gi

export const listedTrial = defineFrame({
  kind: LISTED_TRIAL,
  parameters: {
    role: z._default(role, 'trial'),
    title: html(),
    stimuli: list(stimulus),
    queries: list(query),
    delay: number(0),
    feedback: html(),
    nextButtonText: html(() => t('Next')),
    flow: section({ condition: text(), sequence: text(), block: z.optional(numeric) }),
  },
  data: {
    role,
    flow: z.object({ condition: z.string(), sequence: z.string(), block: z.optional(z.number()) }),
    answers: z.record(z.string(), reply),
    rt: z.nullable(z.number()),
    attempts: z.int(),
    missingMedia: z.array(z.string()),
  },
  stimuli: ({ stimuli, queries }) => {
    const texts = [
      ...stimuli.map((one) => one.text),
      ...queries.flatMap((one) => [one.prompt, ...one.option]),
    ]
    return [
      ...stimuli.flatMap(({ input_type: type, media_url: urls }) =>
        urls.map((src) => (type === 'video' ? [{ src, type: '' }] : src))
      ),
      ...[...texts.join().matchAll(ICON)].map(([, path]) => path),
    ]
  },
  table: {
    name: 'trials',
    rows({ role: part, flow, answers, rt, attempts, missingMedia }) {
      if (part === 'instruction') return []
      const rows = Object.entries(answers)
        .sort(([, a], [, b]) => a.number - b.number)
        .flatMap(([tag, one]) => tidyRows(tag, one))
      const about = {
        role: part,
        flow_condition: flow.condition,
        seq_id: flow.sequence,
        block: flow.block,
      }
      return (rows.length ? rows : [{}]).map((row) => ({
        ...{ ...about, ...row, rt, attempts },
        missing_media: missingMedia.join(' '),
      }))
    },
  },
  decisions: ['answerQuery'],
  simulate({ role: part, flow, stimuli, queries, delay }, { random, context, decide, id }) {
    const answers: [string, Reply][] = []
    let rt = Math.round(1000 * readingSeconds(stimuli.map((one) => one.text).join(' '), random))
    for (const asked of ask(queries, context.seed, id)) {
      rt += Math.round(1000 * readingSeconds([asked.prompt, ...asked.option].join(' '), random))
      if (asked.type === 'text-instruction') continue
      const usual = randomValue(asked, random)
      const decided = decide('answerQuery', {
        ...asked,
        trial: { id: nameOf(id), role: part, stimuli, ...flow },
      })
      const value = decided ? decidedValue(asked, decided.value) : usual
      if (typeof decided?.duration === 'number')
        rt = (answers.at(-1)?.[1].rt ?? 0) + Math.round(decided.duration)
      answers.push([
        asked.tag,
        replyTo(asked, value, rt, value === null && Boolean(asked.unsure_option)),
      ])
    }
    const retried = part === 'quiz' && answers.some(([, { correct }]) => correct === false)
    return {
      data: {
        role: part,
        flow,
        answers: Object.fromEntries(answers),
        rt,
        attempts: retried ? 2 : 1,
        missingMedia: [],
      },
      seconds: (Math.max(delay, 0) + rt) / 1000,
    }
  },
})
