import { calibration } from './calibration.js'
import {
  configQuality,
  observation,
  startRecording,
  stopRecording,
  webcamDisplay,
} from './camera.js'
import { changeDetection, geometryAlternation } from './change_detection.js'
import { exitSurvey } from './exit_survey.js'
import type { FrameDefinition } from './frame.js'
import { imagesAudio } from './images_audio.js'
import { imagesInfantControl, videoInfantControl } from './infant_control.js'
import { instructions } from './instructions.js'
import { chainTrials } from './chain_trials.js'
import { stimulusSlider } from './tasks/slider.js'
import { liveFrame } from './live.js'
import { mood } from './mood.js'
import { audioPlayer, earlyVideo, iframe, info, instructionVideo } from './pages.js'
import { compositeTrial, physicsTrial, preferentialLooking } from './phased_trials.js'
import { previewExplanation, stimuliPreview, videoPreview } from './stimuli_preview.js'
import { dialoguePage, storyPage } from './story_pages.js'
import { earlySurvey, survey } from './survey.js'
import { earlyConsent, surveyConsent } from './survey_consent.js'
import { canvasBlock } from './tasks/canvas.js'
import { randomDots } from './tasks/dots.js'
import { plainInput, prolificEnding, taskText, tutorial } from './tasks/pages.js'
import { questionnaire } from './tasks/questionnaire.js'
import { deviceCheck, enterFullscreen, exitFullscreen } from './tasks/set_up.js'
import { storeEditor } from './tasks/store_editor.js'
import { listedTrial } from './tasks/trial.js'
import { microphoneCheck, voiceRecording } from './tasks/voice.js'
import { textFrame } from './text.js'
import { video } from './video.js'
import { videoAssent } from './video_assent.js'
import { videoConfig } from './video_config.js'
import { earlyVideoConsent, videoConsent } from './video_consent.js'

/** Each kind with what it does, under the headings of `docs/frames.md`. */
export const CATALOGUE: Record<string, [FrameDefinition, string][]> = {
  'Set-up, consent and exit': [
    [
      videoConfig,
      'Asks for the camera and microphone, lets the family choose among them, and listens for a sound.',
    ],
    [
      configQuality,
      'Tips for a good picture, each to be ticked, and a test clip to record and play back.',
    ],
    [
      videoConsent,
      'The consent form, with a PDF, and a spoken statement to record and play back. It ends once the server has the clip.',
    ],
    [
      videoAssent,
      'Pages that explain the study to a child, then the question. A younger child skips it, and No ends the session.',
    ],
    [
      surveyConsent,
      'Text, boxes that all have to be ticked, and questions. Each answer is saved as `answer_<label>`.',
    ],
    [
      exitSurvey,
      'The birthday, who may see the video, withdrawal and comments; then the debriefing. Sending it completes the session.',
    ],
  ],
  'Text and forms': [
    [textFrame, 'Blocks of text.'],
    [
      instructions,
      'Blocks of text, each with optional audio or video that may have to be played, and the camera picture.',
    ],
    [instructionVideo, 'A video and its transcript. One of them has to be finished.'],
    [survey, 'A form written for Alpaca, with conditional questions and validation.'],
    [mood, 'Fixed questions about how the child and the parent are doing.'],
    [iframe, 'Another site inside the page, with `child` and `response` added to its address.'],
    [stimuliPreview, 'Lets the parent look through the stimuli first.'],
    [webcamDisplay, 'The camera picture, with text.'],
    [observation, 'The parent starts and stops recordings. Each is a file of its own.'],
  ],
  'Stimuli': [
    [imagesAudio, 'Images with audio, and optionally a choice among them.'],
    [video, 'A video, with optional audio, until its counts and duration are all met.'],
    [
      imagesInfantControl,
      'Images with audio that end when the parent has held a key, for a look away, long enough.',
    ],
    [videoInfantControl, 'A video that ends likewise.'],
    [calibration, 'An attention getter at each position in turn.'],
    [changeDetection, 'Two streams of images, each alternating between its lists A and B.'],
    [startRecording, 'Starts one recording that spans the following frames.'],
    [stopRecording, 'Ends that recording. Its upload goes on in the background.'],
  ],
  'Tasks': [
    [listedTrial, 'Stimuli beside queries: a line of a [trial list](trial_lists.md).'],
    [
      taskText,
      'Text that ends at a button or a key, or after `duration` ms. With `duration`, or an empty `buttonText` and keys, it has no button.',
    ],
    [plainInput, 'One line of text to type.'],
    [questionnaire, 'A SurveyJS form, with the further question type `voicerecorder`.'],
    [
      tutorial,
      'Slides to page through. A slide is locked until its `minDuration` has passed, one of its `unlockKeys` is pressed, and its `answer` is chosen.',
    ],
    [
      canvasBlock,
      'Slides that a function draws, each with its timing and keys. See [tasks](tasks.md#canvas-blocks).',
    ],
    [
      randomDots,
      'A random dot kinematogram. It saves its parameters too. See [tasks](tasks.md#random-dots).',
    ],
    [microphoneCheck, 'Lets the participant choose a microphone, and listens for a sound.'],
    [voiceRecording, 'Records the voice, with pause, playback and a fresh start.'],
    [
      deviceCheck,
      'Describes the device, and stops there unless `check(info, data, store)` gives true.',
    ],
    [
      enterFullscreen,
      'Fills the screen until `exp-task-exit-fullscreen`. With `keepFullscreen`, whoever leaves is asked to return.',
    ],
    [exitFullscreen, 'Ends that.'],
    [storeEditor, "A form for values of the session's store."],
    [
      prolificEnding,
      'Completes the session and, once the server has all of it, shows the completion code: `prolificCode`, or else `cc` from the address.',
    ],
  ],
  'Chains': [
    [chainTrials, 'The trials of a `task` that server.ts declares. See [chains](chains.md).'],
    [stimulusSlider, 'A slider whose `colour`, picture or sound follows its handle.'],
  ],
  'Live studies': [
    [
      liveFrame,
      'The pages that server.ts declares, or one `part` of them. See [live studies](live_studies.md).',
    ],
  ],
  'Retired kinds': [
    [
      compositeTrial,
      'An announcement, an introduction, a calibration and a test video. After a pause it shows `altSources`; a second pause in the test skips it.',
    ],
    [preferentialLooking, 'The same phases, with a video or up to three images as the test.'],
    [physicsTrial, 'A composite trial without calibration.'],
    [storyPage, 'Images with a series of audio segments.'],
    [dialoguePage, 'Characters on a background, who speak or are chosen when they are clicked.'],
    [
      geometryAlternation,
      'Two streams of triangles. One changes in shape and size, the other only in size.',
    ],
    [previewExplanation, 'Offers a preview. Skipping it passes over the next frame.'],
    [videoPreview, 'A slideshow of videos.'],
    [earlyVideoConsent, "Video consent with a form that is wholly in the study's words."],
    [earlyConsent, 'A text and a box to tick.'],
    [earlySurvey, 'The same as `exp-lookit-survey`.'],
    [info, 'A title and blocks of text.'],
    [earlyVideo, 'A video with its controls.'],
    [audioPlayer, 'Audio, with images and text.'],
  ],
}

/** Every kind of frame that the bundled player shows. Its view is `player/views/<kind>.tsx`. */
export const FRAMES = new Map(
  Object.values(CATALOGUE)
    .flat()
    .map(([definition]) => [definition.kind, definition])
)
