import type { ComponentChildren, VNode } from 'preact'
import { t } from '#protocol/language'
import { Html } from './html.js'

interface Props {
  frame: { hasPrevious: boolean; next(): void; previous(): void }
  previous?: boolean
  label?: string
  disabled?: boolean
  /** Replaces going on, for a frame that checks something first. */
  onNext?: () => void
  children?: ComponentChildren
}

export function Navigation({
  frame,
  previous,
  label,
  disabled,
  onNext = frame.next,
  children,
}: Props): VNode {
  return (
    <div class="navigation">
      {previous && frame.hasPrevious && (
        <button type="button" class="button" onClick={frame.previous}>
          {t('Previous')}
        </button>
      )}
      {children}
      <button
        type="button"
        class="button primary"
        data-next
        disabled={disabled}
        onClick={() => onNext()}
      >
        <Html inline text={label || t('Next')} />
      </button>
    </div>
  )
}
