import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { type JsonObject, dictionary } from '#protocol/json'
import { t } from '#protocol/language'
import { readAnswers } from '#protocol/live/answers'
import type { LiveLine } from '#protocol/live/line'
import type { Reply, Request, Shown } from '#protocol/live/messages'
import { useStart } from '../parts/hooks.js'
import { Chat } from './chat.js'
import { LiveField } from './field.js'
import { Template } from './template.js'

const TICK_MS = 250

interface Props {
  view: Shown & { step: number }
  line: LiveLine
  /** The most that the portal takes in one message. */
  mostBytes: number
}

/** One live page or wait. It is made anew at each step. */
export function LivePage({ view, line, mostBytes }: Props): VNode {
  const { step, fields = {} } = view
  const waiting = view.kind === 'wait'
  const root = useRef<HTMLDivElement>(null)
  const [values, setValues] = useState<JsonObject>(() => Object.assign(dictionary(), view.values))
  const [reply, setReply] = useState<Reply>({})
  const [busy, setBusy] = useState(false)
  const fits = (content: unknown): boolean =>
    new Blob([JSON.stringify(content)]).size < mostBytes - 200

  useStart(() => {
    scrollTo(0, 0)
    root.current!.focus({ preventScroll: true })
  })
  useLayoutEffect(() => {
    const wrong = root.current!.querySelector('.answers .error')
    wrong?.closest('.field, fieldset')?.querySelector<HTMLElement>('[name]')?.focus()
  }, [reply])

  async function send(request: Request): Promise<Reply> {
    const tooLarge = { errors: { '': [t('This is too large to send.')] } }
    const answer = fits(request) ? await line.send(request) : tooLarge
    setReply(answer)
    return answer
  }

  async function move(request: Request): Promise<void> {
    if (busy) return
    setBusy(true)
    await send(request)
    setBusy(false)
  }

  function submit(event?: Event): void {
    event?.preventDefault()
    const errors = Object.entries(readAnswers(fields, values).errors)
    if (errors.length)
      setReply({ errors: Object.fromEntries(errors.map(([name, one]) => [name, [one]])) })
    else void move({ type: 'submit', step, values })
  }

  async function ask(request: Request): Promise<unknown> {
    const { value, errors, fault, stale } = await send(request)
    if (errors || fault || stale)
      throw new Error(
        Object.values(errors ?? {})
          .flat()
          .join(' ')
      )
    return value
  }

  const errors = new Map(Object.entries(reply.errors ?? {}))
  const general = [...errors].flatMap(([name, all]) => (Object.hasOwn(fields, name) ? [] : all))
  if (reply.held) general.push(t('You cannot go on just yet. Please try again in a moment.'))
  const title = view.title ?? (waiting ? t('Please wait') : '')

  return (
    <div
      ref={root}
      tabIndex={-1}
      data-step={step}
      data-page={view.name}
      data-reply={JSON.stringify(reply)}
      aria-busy={busy}
    >
      {line.deadline !== undefined && (
        <Countdown
          deadline={line.deadline}
          onEnd={() =>
            line.send({ type: 'submit', step, values: fits(values) ? values : {}, timedOut: true })
          }
        />
      )}
      {title && <h2>{title}</h2>}
      <div role="alert">
        {reply.fault && <Fault {...reply.fault} />}
        {general.map((message) => (
          <p class="note bad">{message}</p>
        ))}
      </div>
      <Template
        {...{ view, line, submit }}
        call={(name, data) => ask({ type: 'call', step, name, data })}
      />
      {waiting && (
        <p class="awaiting" role="status">
          {t('This page moves on by itself. Please keep it open.')}
        </p>
      )}
      {view.chat && <Chat lines={view.chat} say={(text) => ask({ type: 'chat', step, text })} />}
      {!waiting && (
        <form class="answers" noValidate onSubmit={submit}>
          {Object.entries(fields).map(([name, field]) => (
            <LiveField
              key={name}
              {...{ name, field, value: values[name], errors: errors.get(name) }}
              onAnswer={(value) =>
                setValues((old) => Object.assign(dictionary(), old, { [name]: value }))
              }
            />
          ))}
          <div class="navigation">
            {view.back && (
              <button type="button" class="button" onClick={() => move({ type: 'back', step })}>
                {t('Previous')}
              </button>
            )}
            {view.nextButton !== false && (
              <button class="button primary" data-next aria-busy={busy || undefined}>
                {view.nextButton ?? t('Next')}
              </button>
            )}
          </div>
        </form>
      )}
    </div>
  )
}

export function Fault({ detail }: { detail?: string }): VNode {
  return (
    <div class="note warn">
      <p>
        {t(
          'Something went wrong on our side, and the lab can see what. Please try again in a moment.'
        )}
      </p>
      {detail && <code>{detail}</code>}
    </div>
  )
}

/** The server keeps the deadline. This hands in what has been typed by then. */
function Countdown({ deadline, onEnd }: { deadline: number; onEnd(): unknown }): VNode {
  const [, tick] = useState(0)
  const end = useRef(onEnd)
  end.current = onEnd
  useLayoutEffect(() => {
    const ticking = setInterval(() => tick(performance.now()), TICK_MS)
    const ending = setTimeout(
      () => end.current(),
      Math.min(deadline - performance.now(), 2 ** 31 - 1)
    )
    return () => (clearInterval(ticking), clearTimeout(ending))
  }, [deadline])
  const seconds = Math.max(Math.ceil((deadline - performance.now()) / 1000), 0)
  const time = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`
  return (
    <p class={`countdown badge ${seconds > 10 ? '' : 'warn'}`} role="timer">
      {t('Time left: {time}', { time })}
    </p>
  )
}
