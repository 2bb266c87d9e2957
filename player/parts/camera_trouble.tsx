import type { VNode } from 'preact'
import { t } from '#protocol/language'

export function CameraTrouble({
  message,
  onRetry,
  onSkip,
}: {
  message: string
  onRetry(): void
  onSkip?(): void
}): VNode {
  return (
    <div class="card" role="alert">
      <p>{message}</p>
      <div class="navigation">
        {onSkip && (
          <button class="button" onClick={onSkip}>
            {t('Go on without recording')}
          </button>
        )}
        <button class="button primary" onClick={onRetry}>
          {t('Try again')}
        </button>
      </div>
    </div>
  )
}
