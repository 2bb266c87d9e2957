import type { VNode } from 'preact'
import { useRef, useState } from 'preact/hooks'
import { instructionVideo } from '#protocol/frames/pages'
import type { ViewProps } from '../engine/frame.js'
import { Blocks } from '../parts/blocks.js'
import { Html } from '../parts/html.js'
import { Media } from '../parts/media.js'
import { Navigation } from '../parts/navigation.js'

export { instructionVideo as definition }

const NEAR_THE_END_PX = 10

export default function InstructionVideo({ frame }: ViewProps<typeof instructionVideo>): VNode {
  const given = frame.parameters
  const sources = frame.assets.video(given.instructionsVideo)
  const transcript = useRef<HTMLDivElement>(null)
  const [done, setDone] = useState(!given.requireWatchOrRead || !sources.length)
  const [warned, setWarned] = useState(false)
  const atEnd = (box: HTMLElement | null): boolean =>
    Boolean(box && box.scrollTop + box.clientHeight >= box.scrollHeight - NEAR_THE_END_PX)

  return (
    <>
      {given.title && <h2>{given.title}</h2>}
      <Html text={given.introText} />
      <div class="stimulus">
        <Media
          video
          controls
          sources={sources}
          label={given.title}
          required={!done}
          onEnd={() => setDone(true)}
          onFail={() => (frame.event('failedToLoadMedia'), setDone(true))}
        />
      </div>
      {given.transcriptBlocks.length > 0 && (
        <>
          <h2>{given.transcriptTitle}</h2>
          <div
            ref={transcript}
            class="card transcript"
            tabIndex={0}
            role="group"
            aria-label={given.transcriptTitle}
            onScroll={() => atEnd(transcript.current) && setDone(true)}
          >
            <Blocks blocks={given.transcriptBlocks} />
          </div>
        </>
      )}
      <div role="alert">{warned && !done && <Html class="error" text={given.warningText} />}</div>
      <Navigation
        frame={frame}
        previous={given.showPreviousButton}
        label={given.nextButtonText}
        onNext={() => (done || atEnd(transcript.current) ? frame.next() : setWarned(true))}
      />
    </>
  )
}
