import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { audioPlayer } from '#protocol/frames/pages'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { Blocks, TextBlock } from '../parts/blocks.js'
import { Media } from '../parts/media.js'
import { Navigation } from '../parts/navigation.js'

export { audioPlayer as definition }

export default function AudioPlayer({ frame }: ViewProps<typeof audioPlayer>): VNode {
  const given = frame.parameters
  const [plays, setPlays] = useState(0)
  const [outcome, setOutcome] = useState<'finished' | 'failed'>()
  const waiting = given.mustPlay && given.sources.length > 0 && !outcome
  frame.data.didFinishSound = outcome === 'finished'
  return (
    <>
      {given.title && <h2>{given.title}</h2>}
      {given.titlePrompt && <TextBlock block={given.titlePrompt} />}
      <div class="stimulus">
        {given.images.map(({ src, alt, title }) => (
          <img src={src} alt={alt} title={title || undefined} />
        ))}
        <Media
          key={plays}
          sources={given.sources}
          controls={given.fullControls}
          autoplay={given.autoplay || plays > 0}
          required={waiting}
          onEnd={() => setOutcome('finished')}
          onFail={() => setOutcome((before) => before ?? 'failed')}
        />
        {!given.fullControls && (
          <button class="button" onClick={() => setPlays(plays + 1)}>
            {t('Play')}
          </button>
        )}
      </div>
      {outcome === 'failed' && (
        <p class="note warn">{t('This could not be played. You can go on without it.')}</p>
      )}
      <Blocks blocks={given.prompts} />
      {waiting && <p class="hint">{t('Please play this to its end first.')}</p>}
      <Navigation
        frame={frame}
        previous={given.showPreviousButton}
        label={given.nextButtonText}
        disabled={waiting}
      />
    </>
  )
}
