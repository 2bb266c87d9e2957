import type { CSSProperties, VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import type { Source } from '#protocol/frames/assets'

export interface MediaProps {
  sources: Source[]
  video?: boolean
  autoplay?: boolean
  controls?: boolean
  loop?: boolean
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
    if (autoplay)
      media
        ?.play()
        .catch((error: Error) => error.name === 'NotAllowedError' && tell(props.onFail)())
    return () => {
      gone.current = true
      media?.pause()
    }
  }, [])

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
      onPlaying={tell(props.onStart)}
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
