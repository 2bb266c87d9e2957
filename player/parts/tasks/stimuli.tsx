import type { VNode } from 'preact'
import type { Stimulus } from '#protocol/frames/tasks/trial'
import { t } from '#protocol/language'
import { Rich } from './rich.js'

export function StimulusView({
  stimulus,
  missing,
}: {
  stimulus: Stimulus
  missing: string[]
}): VNode {
  const { input_type: type, text, title, fontsize, media_url: urls, dimension, alt } = stimulus
  const name = alt || title.replace(/<[^<>]*>/g, '')
  return (
    <div class="shown">
      {title && (
        <div class="emph" style={{ fontSize: fontsize && `${fontsize}px` }}>
          <Rich text={title} />
        </div>
      )}
      {type !== 'text' && (
        <div class="row">
          {urls.map((src, index) => {
            const { width, height } = dimension[index] ?? stimulus
            // A size gives way on a narrow screen, and keeps its proportions.
            const style = width
              ? { width: `${width}px`, aspectRatio: height && `${width} / ${height}` }
              : {
                  maxHeight: height && `${height}px`,
                  height: height && `${height}px`,
                  objectFit: 'contain',
                }
            if (missing.includes(src))
              return <p class="note warn">{t('A picture or video could not be loaded.')}</p>
            return type === 'video' ? (
              <video
                {...{ src, style }}
                aria-label={name || undefined}
                controls
                playsInline
                autoplay={urls.length === 1}
              />
            ) : (
              <img {...{ src, style }} alt={name} />
            )
          })}
        </div>
      )}
      <Rich text={text} />
    </div>
  )
}
