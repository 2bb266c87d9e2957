import { FRAMES } from '#protocol/frames/index'

const assets = { baseDir: 'assets', audioTypes: ['mp3'], videoTypes: ['mp4'] }
const blocks = [
  {
    title: 'A heading',
    text: 'Some <b>text</b> for the parent.',
    listblocks: [{ text: 'A point' }],
  },
]
const beep = [{ src: 'assets/mp3/beep.mp3', type: 'audio/mp3' }]
const film = [{ src: 'assets/mp4/film.mp4', type: 'video/mp4' }]
const images = [
  { id: 'a', src: 'a.png', alt: 'First', position: 'left' },
  { id: 'b', src: 'b.png', alt: 'Second', position: 'right' },
]
const parentTextBlock = { title: 'For parents', text: 'Please give no hints.' }
const phases = { calibrationLength: 100, testLength: 0.6 }
const composite = {
  ...phases,
  announceLength: 0.2,
  attnSources: 'film',
  audioSources: 'beep',
  introSources: 'film',
  sources: 'film',
  altSources: 'pause',
  calibrationVideoSources: 'film',
}
const formSchema = {
  schema: {
    title: 'About you',
    properties: {
      pets: { type: 'string', title: 'Pets', enum: ['Cat', 'Dog'] },
      size: { type: 'string', title: 'Size', enum: ['S', 'M', 'L', 'XL'], required: true },
      age: { type: 'integer', title: 'Age', minimum: 18, maximum: 99 },
    },
  },
  options: { fields: { pets: { type: 'checkbox' } } },
}

/** For each kind: parameters that use it, and events that a participant who goes through it causes. */
const SAMPLES = {
  'exp-video-config': [{}],
  'exp-video-config-quality': [{}, 'startRecording'],
  'exp-lookit-video-consent': [
    { template: 'consent_005', PIName: 'the head of the lab', purpose: 'To test.', gdpr: true },
    'startRecording',
    'stoppingCapture',
  ],
  'exp-lookit-video-assent': [
    {
      pages: [
        { imgSrc: 'a.png', altText: 'A picture', audio: 'beep', textBlocks: blocks },
        { showWebcam: true },
      ],
      recordLastPage: true,
    },
    'nextAssentPage',
    'assentQuestionSubmit',
  ],
  'exp-lookit-survey-consent': [
    {
      items: [
        { kind: 'text-block', ...blocks[0] },
        { kind: 'checkbox-item', text: 'I agree', label: 'agree' },
        { kind: 'multiple-choice', question: 'Contact?', answers: ['Yes', 'No'] },
      ],
    },
  ],
  'exp-lookit-text': [{ blocks: [...blocks, { markdown: 'And *Markdown*:\n\n- one\n- two' }] }],
  'exp-lookit-instructions': [
    { blocks: [{ ...blocks[0], mediaBlock: { sources: beep, mustPlay: true } }] },
  ],
  'exp-lookit-instruction-video': [
    {
      title: 'Watch this',
      instructionsVideo: 'film',
      transcriptBlocks: [...blocks, ...blocks, ...blocks],
    },
  ],
  'exp-lookit-survey': [{ formSchema }],
  'exp-lookit-mood-questionnaire': [{}],
  'exp-lookit-iframe': [
    {
      iframeSrc: 'assets/form.html',
      iframeHeight: '200px',
      instructionText: 'Fill this in.',
      optionalExternalLink: true,
    },
  ],
  'exp-lookit-stimuli-preview': [
    { blocks, stimuli: [{ caption: 'One', image: 'a.png' }, { video: 'film' }] },
    'startPreview',
    'nextStimulus',
  ],
  'exp-lookit-webcam-display': [{ blocks }],
  'exp-lookit-observation': [{ blocks, recordingRequired: 0.5 }, 'startRecording'],
  'exp-lookit-start-recording': [{ image: 'a.png' }, 'startedSessionRecording'],
  'exp-lookit-images-audio': [
    { images, audio: 'beep', parentTextBlock, choiceRequired: true },
    'displayImages',
    'startAudio',
    'finishAudio',
    'clickImage',
    'trialComplete',
  ],
  'exp-lookit-video': [
    { video: { source: 'film', position: 'fill' }, autoProceed: false, parentTextBlock },
    'videoStarted',
    'nextButtonEnabled',
  ],
  'exp-lookit-images-audio-infant-control': [
    { images, durationSeconds: 0.6, autoProceed: true, showLookawayVisualGuide: true },
    'parentControlPeriodStart',
    'parentControlPeriodEnd',
  ],
  'exp-lookit-video-infant-control': [
    { video: { source: 'film', loop: true }, requiredDuration: 0.6 },
    'parentControlPeriodStart',
    'trialCompleted',
  ],
  'exp-lookit-calibration': [
    {
      calibrationPositions: ['left'],
      calibrationLength: 600,
      calibrationImage: 'a.png',
      calibrationAudio: 'beep',
    },
    'startCalibration',
  ],
  'exp-lookit-change-detection': [
    {
      trialLength: 1.5,
      leftImagesA: ['a.png'],
      leftImagesB: ['b.png'],
      rightImagesA: [{ image: 'a.png' }],
      rightImagesB: [{ video: 'film' }],
      musicSources: 'beep',
    },
    'startTestTrial',
    'presentImages',
    'clearImages',
  ],
  'exp-lookit-stop-recording': [{}, 'stopSessionRecording'],
  'exp-lookit-composite-video-trial': [
    composite,
    'startAnnouncement',
    'startIntro',
    'startCalibration',
    'startTestVideo',
  ],
  'exp-lookit-preferential-looking': [
    {
      ...phases,
      announcementLength: 0,
      calibrationLength: 0,
      leftImage: 'a.png',
      possibleImages: ['b.png'],
      rightImageIndex: 0,
    },
    'startTestImages',
  ],
  'exp-video-physics': [{ announceLength: 0, sources: 'film' }, 'startTestVideo', 'videoStopped'],
  'exp-lookit-story-page': [
    {
      images,
      parentTextBlock,
      audioSources: [
        {
          audioId: 'one',
          sources: [{ stub: 'beep' }],
          highlights: [{ range: [0, 1], image: 'a' }],
        },
      ],
    },
    'startAudioSegment',
  ],
  'exp-lookit-dialogue-page': [
    {
      parentTextBlock,
      isChoiceFrame: true,
      audioSources: [{ sources: 'beep' }],
      images: [
        {
          id: 'a',
          src: 'a.png',
          left: 10,
          bottom: 2,
          height: 30,
          text: 'Hello!',
          imageAudio: 'beep',
          requireAudio: true,
        },
      ],
    },
    ...['completeMainAudio', 'clickSpeaker', 'startSpeakerAudio'],
  ],
  'exp-lookit-geometry-alternation': [
    { attnLength: 0, calibrationLength: 0, trialLength: 1.5 },
    'presentTriangles',
    'clearTriangles',
  ],
  'exp-lookit-preview-explanation': [{ introBlock: blocks[0] }],
  'exp-video-preview': [{ videos: [{ caption: 'One', sources: film }] }, 'startPreview'],
  'exp-video-consent': [{ blocks }, 'startRecording'],
  'exp-consent': [{}],
  'exp-survey': [{ formSchema }],
  'exp-info': [{ title: 'For your information', blocks }],
  'exp-video': [{ sources: film }],
  'exp-audioplayer': [{ title: 'Listen', sources: beep, prompts: blocks }],
  'exp-lookit-exit-survey': [{}],
}

// The other kinds have tests of their own.
const missing = [...FRAMES.keys()].find(
  (kind) => !SAMPLES[kind] && !/^exp-(task-|chain-|live$)/.test(kind)
)
if (missing) throw new Error(`The gallery has no sample of ${missing}`)

/** One frame of every kind, named after it. */
export const GALLERY = Object.fromEntries(
  Object.entries(SAMPLES).map(([kind, [given]]) => [kind, { kind, ...assets, ...given }])
)

export const EXPECTED_EVENTS = Object.fromEntries(
  Object.entries(SAMPLES).map(([kind, [, ...events]]) => [kind, [...events, 'nextFrame']])
)
