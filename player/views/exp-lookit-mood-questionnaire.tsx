import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import { mood, moodForm } from '#protocol/frames/mood'
import type { ViewProps } from '../engine/frame.js'
import { useForm } from '../parts/form.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'

export { mood as definition }

export default function Mood({ frame }: ViewProps<typeof mood>): VNode {
  const { introText, showPreviousButton, nextButtonText } = frame.parameters
  const written = useMemo(moodForm, [])
  const form = useForm(written, frame.visit.earlier)
  Object.assign(frame.data, { nextNap: undefined }, form.data)
  return (
    <>
      <h2>{written.title}</h2>
      <Html text={introText} />
      {written.questions.map(form.field)}
      <Navigation
        frame={frame}
        previous={showPreviousButton}
        label={nextButtonText}
        onNext={() => form.submit(frame.next)}
      />
    </>
  )
}
