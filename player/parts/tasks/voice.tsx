import type { VNode } from 'preact'
import { useEffect, useMemo, useReducer, useState } from 'preact/hooks'
import { t } from '#protocol/language'
import type { AnyFrame } from '../../engine/frame.js'
import { useLevel } from '../../media/level.js'
import { type Microphone, useMicrophone } from '../../media/microphone.js'
import { Take } from '../../media/take.js'

interface Props {
  frame: AnyFrame
  earlier?: Take
  showLevel?: boolean
  /** Told of each change. Null when the recording is discarded. */
  onChange(take: Take | null): void
}

export function VoiceRecorder({ frame, earlier, showLevel = true, onChange }: Props): VNode {
  const microphone = useMicrophone()
  const [take, setTake] = useState(earlier ?? null)
  const [, redraw] = useReducer((count: number) => count + 1, 0)
  const state = take?.state
  const { level } = useLevel(state === 'recording' ? (microphone.stream ?? null) : null)
  const ended = state === 'inactive' && take!.clip.size
  const address = useMemo(() => (ended ? URL.createObjectURL(take!.clip) : ''), [take, ended])
  useEffect(() => () => URL.revokeObjectURL(address), [address])
  useEffect(() => onChange(take), [take, state])
  const seconds = Math.floor((take?.milliseconds ?? 0) / 1000)
  const { connection } = frame.engine
  if (state === 'recording' && seconds >= connection.briefing.limits.recordingSeconds)
    void take!.stop()

  const button = (label: string, action: () => void, todo?: boolean): VNode => (
    <button
      type="button"
      class={`button ${todo ? 'primary' : ''}`}
      data-todo={todo ? 'click' : undefined}
      onClick={() => (action(), redraw(undefined))}
    >
      {label}
    </button>
  )
  const start = (): void =>
    setTake(new Take(connection, frame.id, microphone.stream!, () => redraw(undefined)))
  return (
    <div class="card voice">
      <MicrophoneTrouble microphone={microphone} />
      {take && (
        <p class={state === 'recording' ? 'live' : ''} role="timer">
          {state === 'recording' && `${t('Recording')} `}
          {Math.floor(seconds / 60)}:{String(seconds % 60).padStart(2, '0')}
        </p>
      )}
      {showLevel && state === 'recording' && <meter aria-label={t('Sound level')} value={level} />}
      {address && <audio controls src={address} aria-label={t('Your clip')} />}
      <div
        class="actions"
        data-waiting={
          (!take && !microphone.stream) || (state === 'recording' && seconds < 1) || undefined
        }
      >
        {!take && microphone.stream && button(t('Record'), start, true)}
        {take &&
          state !== 'inactive' &&
          button(state === 'paused' ? t('Resume') : t('Pause'), () => take.togglePause())}
        {take && state !== 'inactive' && button(t('Stop'), () => void take.stop(), true)}
        {take && button(t('Discard'), () => (void take.stop(), setTake(null)))}
      </div>
    </div>
  )
}

export function MicrophoneTrouble({
  microphone: { trouble, open },
}: {
  microphone: Microphone
}): VNode | null {
  if (!trouble) return null
  return (
    <p class="note bad" role="alert">
      {trouble}{' '}
      <button type="button" class="link" onClick={() => open()}>
        {t('Try again')}
      </button>
    </p>
  )
}
