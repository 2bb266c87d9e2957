import { exitSurvey } from './exit_survey.js'
import type { FrameDefinition } from './frame.js'
import { imagesAudio } from './images_audio.js'
import { instructions } from './instructions.js'
import { stimuliPreview } from './stimuli_preview.js'
import { survey } from './survey.js'
import { textFrame } from './text.js'
import { video } from './video.js'
import { videoConfig } from './video_config.js'
import { videoConsent } from './video_consent.js'

const definitions: FrameDefinition[] = [
  videoConfig,
  videoConsent,
  textFrame,
  instructions,
  survey,
  stimuliPreview,
  imagesAudio,
  video,
  exitSurvey,
]

/** Every kind of frame that the bundled player shows. Its view is `player/views/<kind>.tsx`. */
export const FRAMES = new Map(definitions.map((definition) => [definition.kind, definition]))
