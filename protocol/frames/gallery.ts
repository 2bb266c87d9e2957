import type { JsonObject } from '../json.js'
import { CATALOGUE } from './index.js'

export interface GalleryItem {
  kind: string
  title: string
  about: string
  /** The frame as it is added, which runs as it is. */
  frame: JsonObject
}

const own = { baseDir: 'assets' }
const blocks = [{ title: 'A heading', text: 'Your text goes here.' }]
const pictures = { ...own, images: [], audio: '' }
const film = { ...own, video: { source: '', position: 'fill' }, doRecording: true }

/** Titles, and what a form shows first. A kind that is not here goes by its name, and starts empty. */
// prettier-ignore
const STARTERS: Record<string, [title: string, parameters?: JsonObject]> = {
  'exp-video-config': ['Camera set-up'],
  'exp-video-config-quality': ['Picture check'],
  'exp-lookit-video-consent': ['Video consent', { template: 'consent_005', PIName: '', institution: '', PIContact: '', purpose: '', procedures: '', payment: '' }],
  'exp-lookit-video-assent': ["Child's assent", { ...own, pages: [{ textBlocks: blocks }] }],
  'exp-lookit-survey-consent': ['Written consent', { items: [{ kind: 'text-block', ...blocks[0] }, { kind: 'checkbox-item', label: 'agrees', text: 'I agree to take part.' }] }],
  'exp-lookit-exit-survey': ['Exit survey', { debriefing: { title: 'Thank you!', text: '' } }],
  'exp-lookit-text': ['Text', { blocks }],
  'exp-lookit-instructions': ['Instructions', { blocks, showWebcam: false }],
  'exp-lookit-instruction-video': ['Instruction video', { ...own, instructionsVideo: '', transcriptBlocks: blocks }],
  'exp-lookit-survey': ['Survey', { formSchema: { schema: { type: 'object', title: 'A few questions', properties: { answer: { type: 'string', title: 'Your question goes here' } } } } }],
  'exp-lookit-mood-questionnaire': ['Mood questionnaire'],
  'exp-lookit-iframe': ['Another site', { iframeSrc: '' }],
  'exp-lookit-stimuli-preview': ['Stimuli preview', { ...own, blocks, stimuli: [] }],
  'exp-lookit-webcam-display': ['Camera view', { blocks }],
  'exp-lookit-observation': ['Observation', { blocks }],
  'exp-lookit-images-audio': ['Pictures', { ...pictures, parentTextBlock: { text: '' }, choiceRequired: false, doRecording: false }],
  'exp-lookit-video': ['Video', film],
  'exp-lookit-images-audio-infant-control': ['Pictures until a look away', pictures],
  'exp-lookit-video-infant-control': ['Video until a look away', film],
  'exp-lookit-calibration': ['Calibration', { ...own, calibrationImage: '', calibrationAudio: '' }],
  'exp-task-questionnaire': ['SurveyJS form', { surveyJson: { elements: [{ type: 'text', name: 'answer', title: 'Your question goes here' }] } }],
  'exp-lookit-change-detection': ['Change detection', { ...own, leftImagesA: [], leftImagesB: [], rightImagesA: [], rightImagesB: [] }],
}

/** A listed trial comes from trial.jsonl, and retired kinds are only for old protocols. */
export const GALLERY: [heading: string, items: GalleryItem[]][] = Object.entries(CATALOGUE)
  .filter(([heading]) => heading !== 'Retired kinds')
  .map(([heading, entries]) => [
    heading,
    entries
      .filter(([{ kind }]) => kind !== 'exp-task-trial')
      .map(([{ kind }, about]) => ({
        ...{ kind, title: titleOf(kind), about: plainly(about) },
        frame: { kind, ...STARTERS[kind]?.[1] },
      })),
  ])

export function titleOf(kind: string): string {
  const words = kind.replace(/^exp-(lookit-|task-)?/, '').replaceAll('-', ' ')
  return Object.hasOwn(STARTERS, kind)
    ? STARTERS[kind][0]
    : words.charAt(0).toUpperCase() + words.slice(1)
}

/** The reference's Markdown as plain text. */
export function plainly(markdown: string): string {
  return markdown
    .replace(/ See \[.*$/, '')
    .replace(/\[(.*?)\]\(.*?\)/g, '$1')
    .replaceAll('`', '')
}
