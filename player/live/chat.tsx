import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { t } from '#protocol/language'
import { type ChatLine, MOST_CHAT_CHARACTERS } from '#protocol/live/messages'

interface Props {
  lines: ChatLine[]
  /** Rejects once the reason has been shown. */
  say(text: string): Promise<unknown>
}

export function Chat({ lines, say }: Props): VNode {
  const [text, setText] = useState('')
  const log = useRef<HTMLDivElement>(null)
  useLayoutEffect(() => log.current!.scrollTo(0, log.current!.scrollHeight), [lines.length])

  function send(event: Event): void {
    event.preventDefault()
    if (!text.trim()) return
    setText('')
    say(text).catch(() => setText((since) => since || text))
  }

  return (
    <section class="card chat">
      <div ref={log} role="log" aria-label={t('Group chat')} tabIndex={0}>
        {lines.map(({ from, text: said, own }) => (
          <p class={own ? 'own' : undefined}>
            <strong>{own ? t('You') : from}</strong> {said}
          </p>
        ))}
      </div>
      <form onSubmit={send}>
        <input
          aria-label={t('Message to your group')}
          placeholder={t('Message to your group')}
          autocomplete="off"
          maxLength={MOST_CHAT_CHARACTERS}
          value={text}
          onInput={({ currentTarget }) => setText(currentTarget.value)}
        />
        <button class="button">{t('Send')}</button>
      </form>
    </section>
  )
}
