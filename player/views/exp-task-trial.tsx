import type { VNode } from 'preact'
import { useMemo, useRef, useState } from 'preact/hooks'
import { listedTrial } from '#protocol/frames/tasks/trial'
import { t } from '#protocol/language'
import {
  type Asked,
  type Reply,
  type Value,
  ask,
  isAnswered,
  replyTo,
} from '#protocol/trials/queries'
import type { ViewProps } from '../engine/frame.js'
import { preload } from '../media/preload.js'
import { useElapsed, useOnset, useStart } from '../parts/hooks.js'
import { Navigation } from '../parts/navigation.js'
import { usePaintTime } from '../parts/tasks/clock.js'
import { between } from '../parts/tasks/keys.js'
import { QueryField } from '../parts/tasks/query.js'
import { Rich } from '../parts/tasks/rich.js'
import { StimulusView } from '../parts/tasks/stimuli.js'

export { listedTrial as definition }

type Props = ViewProps<typeof listedTrial>

/** The trial, and its clock, start once its media have loaded or failed to. */
export default function ListedTrial({ frame }: Props): VNode {
  const [missing, setMissing] = useState<string[]>()
  useStart(() => {
    const { role, flow } = frame.parameters
    Object.assign(frame.data, { role, flow, answers: {}, rt: null, attempts: 0, missingMedia: [] })
    void preload(frame.stimuli).then((failed) =>
      setMissing((frame.data.missingMedia = [...new Set(failed)]))
    )
  })
  return missing ? (
    <Panels frame={frame} missing={missing} />
  ) : (
    <p class="late on-white">{t('Loading the study…')}</p>
  )
}

function Panels({ frame, missing }: Props & { missing: string[] }): VNode {
  const { title, stimuli, queries, delay } = frame.parameters
  const due = useElapsed(delay, useOnset(frame, 'showStimuli')) || delay <= 0
  const hasMedia = stimuli.some(({ input_type: type }) => type !== 'text')
  // An instruction with a picture has its text where a trial has its queries.
  const aside =
    !queries.length && hasMedia ? stimuli.filter(({ input_type: type }) => type === 'text') : []
  const left = stimuli.filter((one) => !aside.includes(one))
  return (
    <>
      {title && (
        <h2>
          <Rich inline text={title} />
        </h2>
      )}
      <div
        class={
          left.length && (queries.length || aside.length) ? 'panels on-white' : 'panel on-white'
        }
      >
        <div ref={(panel) => keepInView(panel)}>
          {left.map((one) => (
            <StimulusView stimulus={one} missing={missing} />
          ))}
        </div>
        <div>
          {aside.map((one) => (
            <StimulusView stimulus={one} missing={missing} />
          ))}
          {due && <Queries frame={frame} />}
        </div>
      </div>
    </>
  )
}

/** The stimuli stay beside long queries. Those taller than the window first scroll to their end. */
function keepInView(panel: HTMLElement | null): void {
  if (panel) panel.style.top = `min(1rem, 100vh - ${panel.offsetHeight}px)`
}

/** The first answers that are sent are the ones saved. A quiz then goes on until they are right. */
function Queries({ frame }: Props): VNode {
  const { role, feedback, queries, nextButtonText } = frame.parameters
  const asked = useMemo(
    () =>
      ask(queries, frame.seed, frame.id).map((query) => ({
        ...query,
        required: query.required || role === 'quiz',
      })),
    []
  )
  const answerable = asked.filter(({ type }) => type !== 'text-instruction')
  const onset = usePaintTime()
  const [replies, setReplies] = useState(() => {
    const { answers, rt, attempts } = (frame.interrupted ?? {}) as typeof frame.data
    if (attempts) Object.assign(frame.data, { answers, rt, attempts })
    const blank = (query: Asked): Reply =>
      replyTo(query, query.type === 'multi-select' ? [] : null, null)
    return new Map(
      answerable.map((query) => [query.tag, attempts ? answers![query.tag] : blank(query)])
    )
  })
  const [judged, setJudged] = useState(frame.data.attempts ? replies : null)
  const [refused, setRefused] = useState(false)
  const form = useRef<HTMLDivElement>(null)

  const isWrong = ({ correct }: Reply): boolean => role === 'quiz' && correct === false
  const settled = Boolean(judged) && ![...judged!.values()].some(isWrong)
  const lacks = (query: Asked): boolean => {
    const { value, unsure } = replies.get(query.tag)!
    return query.required && !unsure && !isAnswered(query, value)
  }
  const change = (query: Asked) => (value: Value, unsure?: boolean) => {
    const reply = replyTo(query, value, between(onset.current, performance.now()), unsure)
    setReplies((before) => new Map(before).set(query.tag, reply))
  }

  function submit(): void {
    if (settled) return frame.next()
    if (answerable.some(lacks)) {
      setRefused(true)
      return void setTimeout(() =>
        form.current?.querySelector<HTMLElement>('[data-wrong]')?.focus()
      )
    }
    if (!frame.data.attempts!++)
      Object.assign(frame.data, {
        answers: Object.fromEntries(replies),
        rt: between(onset.current, performance.now()),
      })
    const marked = role !== 'trial' && answerable.some(({ answer }) => answer !== undefined)
    if (!marked && !feedback && !answerable.some((query) => query.feedback)) return frame.next()
    frame.event('showFeedback')
    frame.save()
    setJudged(replies)
  }

  return (
    <div ref={form} data-retry={(judged && !settled) || undefined}>
      {asked.map((query) => {
        const [reply, sent] = [replies.get(query.tag)!, judged?.get(query.tag)]
        return (
          <QueryField
            key={query.number}
            {...{ query, reply }}
            locked={Boolean(sent) && !isWrong(sent!)}
            error={
              refused && reply && query.type !== 'text-instruction' && lacks(query)
                ? t('Please answer this question.')
                : undefined
            }
            verdict={
              sent && sent === reply
                ? { correct: role === 'trial' ? null : sent.correct, feedback: query.feedback }
                : undefined
            }
            onChange={change(query)}
          />
        )
      })}
      <div role="status">
        {judged && !settled && (
          <p class="note warn">{t('Please change the answers that are not right.')}</p>
        )}
        {settled && feedback && (
          <div class="note">
            <Rich inline text={feedback} />
          </div>
        )}
      </div>
      <Navigation
        frame={frame}
        label={role === 'quiz' && !settled ? t('Check my answers') : nextButtonText}
        onNext={submit}
      />
    </div>
  )
}
