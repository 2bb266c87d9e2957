import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { takesKeys } from '#protocol/frames/tasks/keys'
import { tutorial } from '#protocol/frames/tasks/pages'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { useElapsed, useStart, useWhen } from '../parts/hooks.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'
import { KeyInput } from '../parts/tasks/keys.js'

export { tutorial as definition }

type Seen = { duration: number; key?: string; choices?: number[] }

export default function Tutorial({ frame }: ViewProps<typeof tutorial>): VNode | null {
  const { slides } = frame.parameters
  const [index, setIndex] = useState(0)
  const since = useRef(performance.now())
  const seen = (frame.data.slides ??= slides.map(() => ({ duration: 0 }))) as Seen[]
  useStart(() => slides.length || frame.next())

  function go(by: number): void {
    if (index + by < 0) return
    seen[index].duration += Math.round(performance.now() - since.current)
    since.current = performance.now()
    if (index + by < slides.length) setIndex(index + by)
    else frame.next()
  }
  return slides.length ? (
    <SlideView key={index} {...{ frame, index, go }} seen={seen[index]} />
  ) : null
}

function SlideView({
  frame,
  index,
  seen,
  go,
}: ViewProps<typeof tutorial> & { index: number; seen: Seen; go(by: number): void }): VNode {
  const { slides, finishText, nextKey, backKey, fadeDuration } = frame.parameters
  const { content, minDuration = 0, unlockKeys, choices, answer, autoAdvanceMs } = slides[index]
  const [{ key, choices: chosen = [] }, setSeen] = useState({ ...seen })
  const note = (more: Partial<Seen>): void => setSeen({ ...Object.assign(seen, more) })
  const isRight = (choice: number): boolean => !(answer! in choices) || choice === answer
  const needsKey = takesKeys(unlockKeys) && key === undefined
  const waited = useElapsed(minDuration - useRef(seen.duration).current)
  const open = waited && !needsKey && (!choices.length || chosen.some(isRight))
  const firstTime = useRef(!seen.duration).current
  useWhen(useElapsed(autoAdvanceMs ?? 0, open && firstTime && autoAdvanceMs !== undefined), () =>
    go(1)
  )
  const slide = useRef<HTMLDivElement>(null)
  useLayoutEffect(() => slide.current!.focus({ preventScroll: true }), [])

  return (
    <div class="panel">
      <div
        ref={slide}
        tabIndex={-1}
        class="slide"
        style={{ animationDuration: `${fadeDuration}s` }}
      >
        <Html text={content} />
        <div class="actions">
          {choices.map((label, choice) => (
            <button
              type="button"
              class="button"
              aria-pressed={chosen.at(-1) === choice}
              data-todo={!chosen.some(isRight) && isRight(choice) ? 'click' : undefined}
              onClick={() => note({ choices: [...chosen, choice] })}
            >
              {label}
            </button>
          ))}
        </div>
        <p role="status">
          {chosen.length > 0 &&
            answer! in choices &&
            (isRight(chosen.at(-1)!) ? t('That is right.') : t('That is not right.'))}
        </p>
      </div>
      {needsKey ? (
        <KeyInput keys={unlockKeys} onKey={(pressed) => note({ key: pressed })} />
      ) : (
        <div hidden>
          <KeyInput keys={[nextKey || []].flat()} onKey={() => open && go(1)} />
          <KeyInput keys={[backKey || []].flat()} onKey={() => go(-1)} />
        </div>
      )}
      <p class="dots" role="img" aria-label={`${index + 1} / ${slides.length}`}>
        {slides.map((_, place) => (place === index ? '●' : '○')).join(' ')}
      </p>
      <Navigation
        frame={{ hasPrevious: index > 0, previous: () => go(-1), next: () => go(1) }}
        previous
        disabled={!open}
        label={index === slides.length - 1 ? finishText : ''}
      />
    </div>
  )
}
