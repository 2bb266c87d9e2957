import type { CSSProperties, VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import type { Source } from '#protocol/frames/assets'

const PICTURE_PATIENCE_MS = 100

export interface MediaProps {
  sources: Source[]
  video?: boolean
  autoplay?: boolean
  controls?: boolean
  loop?: boolean
  volume?: number
  label?: string
  style?: CSSProperties
  /** Marks media that has to be played before the participant can go on. */
  required?: boolean
  onStart?(element: HTMLMediaElement): void
  onPause?(element: HTMLMediaElement): void
  onTime?(element: HTMLMediaElement): void
  onEnd?(element: HTMLMediaElement): void
  /** No source could be played. */
  onFail?(): void
}

/** Audio or video, which falls silent as soon as it leaves the screen. */
export function Media(props: MediaProps): VNode | null {
  const element = useRef<HTMLVideoElement>(null)
  const gone = useRef(false)
  const { sources, autoplay, controls, loop, style, label, required } = props
  const tell = (handler?: (element: HTMLMediaElement) => void) => (): void => {
    if (!gone.current && element.current) handler?.(element.current)
  }

  useLayoutEffect(() => {
    const media = element.current
    if (media && props.volume !== undefined) media.volume = Math.min(Math.max(props.volume, 0), 1)
    if (autoplay)
      media
        ?.play()
        .catch(
          (error: Error) => error.name === 'NotAllowedError' && !controls && tell(props.onFail)()
        )
    return () => {
      gone.current = true
      media?.pause()
    }
  }, [])

  /** A film's onset is when its first picture is shown. A hidden tab shows none, and falls back on a timer. */
  function playing(): void {
    const media = element.current
    if (!props.video || !media?.videoWidth || !media.requestVideoFrameCallback)
      return tell(props.onStart)()
    const start = (): void => {
      clearTimeout(timer)
      media.cancelVideoFrameCallback(request)
      tell(props.onStart)()
    }
    const request = media.requestVideoFrameCallback(start)
    const timer = setTimeout(start, PICTURE_PATIENCE_MS)
  }

  if (!sources.length) return null
  const Tag = (props.video ? 'video' : 'audio') as 'video'
  return (
    <Tag
      ref={element}
      {...{ controls, loop, style }}
      playsInline
      preload="auto"
      aria-label={label}
      data-todo={required ? 'play' : undefined}
      onPlaying={playing}
      onPause={tell(props.onPause)}
      onTimeUpdate={tell(props.onTime)}
      onEnded={tell(props.onEnd)}
      onError={(event) => event.target === element.current && tell(props.onFail)()}
    >
      {sources.map(({ src, type }, index) => (
        <source
          src={src}
          type={type || undefined}
          onError={index === sources.length - 1 ? tell(props.onFail) : undefined}
        />
      ))}
    </Tag>
  )
}
