import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { plainInput } from '#protocol/frames/tasks/pages'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'

export { plainInput as definition }

export default function PlainInput({ frame }: ViewProps<typeof plainInput>): VNode {
  const { content, placeholder, buttonText, required } = frame.parameters
  const [value, setValue] = useState('')
  const [tried, setTried] = useState(false)
  const empty = required && !value.trim()
  const submit = (): void => (empty ? setTried(true) : frame.next())
  frame.data.value = value

  return (
    <div class="panel">
      <div id="question">
        <Html text={content} />
      </div>
      {tried && empty && (
        <p class="error" role="alert">
          {t('Please answer this question.')}
        </p>
      )}
      <input
        name="value"
        {...{ value, placeholder }}
        aria-labelledby="question"
        aria-invalid={(tried && empty) || undefined}
        onInput={(event) => setValue(event.currentTarget.value)}
        onKeyDown={(event) => event.key === 'Enter' && !event.isComposing && submit()}
      />
      <Navigation frame={frame} label={buttonText} onNext={submit} />
    </div>
  )
}
