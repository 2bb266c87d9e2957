import type { VNode } from 'preact'
import { useMemo, useRef, useState } from 'preact/hooks'
import { stimulusAt, stimulusSlider, within } from '#protocol/frames/tasks/slider'
import { between } from '../parts/tasks/keys.js'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { preload } from '../media/preload.js'
import { Sounds } from '../media/sounds.js'
import { useStart } from '../parts/hooks.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'
import { usePaintTime } from '../parts/tasks/clock.js'

export { stimulusSlider as definition }

type Props = ViewProps<typeof stimulusSlider>

/** Every stimulus is decoded before the slider shows, so that none lags behind the handle. */
export default function StimulusSlider({ frame }: Props): VNode {
  const sounds = useMemo(() => new Sounds(), [])
  const [ready, setReady] = useState(false)
  async function load(): Promise<void> {
    frame.leaving.listen(() => sounds.stop())
    const { images, sounds: addresses } = frame.parameters
    const failed = await Promise.all([preload(images), sounds.load(addresses)])
    if (failed.flat().length) throw new Error(t('A picture or video could not be loaded.'))
    setReady(true)
  }
  useStart(() => void load().catch((error) => frame.engine.stall(error)))
  return ready ? (
    <Loaded frame={frame} sounds={sounds} />
  ) : (
    <p class="late">{t('Loading the study…')}</p>
  )
}

function Loaded({ frame, sounds }: Props & { sounds: Sounds }): VNode {
  const { parameters } = frame
  const { content, min, max, step, reverse, labels, colour, images, buttonText } = parameters
  const start = within(parameters, parameters.start ?? (min + max) / 2)
  const onset = usePaintTime()
  const [value, setValue] = useState<number | null>(null)
  const [refused, setRefused] = useState(false)
  const heard = useRef(-1)
  const shown = value ?? start

  function take({ currentTarget, type }: Event & { currentTarget: HTMLInputElement }): void {
    const point = within(parameters, currentTarget.valueAsNumber)
    const sound = stimulusAt(parameters, point, parameters.sounds.length)
    if (sound !== heard.current || type !== 'input') sounds.play((heard.current = sound))
    setValue(point)
  }

  function submit(): void {
    if (value === null) return setRefused(true)
    const rt = between(onset.current, performance.now())
    Object.assign(frame.data, { value, start, reverse, rt })
    frame.next()
  }

  return (
    <div class="panel">
      <div id="question">
        <Html text={content} />
      </div>
      {colour && (
        <div class="swatch" style={{ backgroundColor: colour.replaceAll('{}', String(shown)) }} />
      )}
      {images.length > 0 && (
        <div class="pile">
          {images.map((src, index) => (
            <img src={src} alt="" hidden={index !== stimulusAt(parameters, shown, images.length)} />
          ))}
        </div>
      )}
      <div class={value === null ? 'slider untouched' : 'slider'} dir={reverse ? 'rtl' : 'ltr'}>
        <input
          type="range"
          {...{ min, max }}
          step={step > 0 ? step : 'any'}
          value={shown}
          aria-labelledby="question"
          onInput={take}
          onPointerUp={take}
          onKeyDown={(event) => ['Enter', ' '].includes(event.key) && take(event)}
        />
        <div class="ends">
          {labels.map((label) => (
            <span dir="auto">{label}</span>
          ))}
        </div>
      </div>
      {refused && value === null && (
        <p class="error" role="alert">
          {t('Please answer this question.')}
        </p>
      )}
      <Navigation frame={frame} label={buttonText} onNext={submit} />
    </div>
  )
}
