import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { voiceRecording } from '#protocol/frames/tasks/voice'
import type { ViewProps } from '../engine/frame.js'
import type { Take } from '../media/take.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'
import { VoiceRecorder } from '../parts/tasks/voice.js'

export { voiceRecording as definition }

export default function VoiceRecording({ frame }: ViewProps<typeof voiceRecording>): VNode {
  const {
    content,
    buttonText,
    minDuration,
    shortButtonText,
    shortRecordingWarning,
    showVisualizer,
  } = frame.parameters
  const [{ take }, setState] = useState<{ take: Take | null }>({ take: null })
  const ready = take && take.state !== 'recording'
  const short = ready && take.milliseconds < minDuration

  async function send(): Promise<void> {
    await take!.send()
    Object.assign(frame.data, take!.data)
    frame.next()
  }
  return (
    <div class="panel">
      <Html text={content} />
      <VoiceRecorder
        frame={frame}
        showLevel={showVisualizer}
        onChange={(changed) => setState({ take: changed })}
      />
      <div role="status">{short && <Html class="note warn" text={shortRecordingWarning} />}</div>
      {ready && (
        <Navigation frame={frame} label={short ? shortButtonText : buttonText} onNext={send} />
      )}
    </div>
  )
}
