/** A jsPsych study, as a build describes it. Its files are published under `experiment/`. */
export interface Experiment {
  /** A script, or a page that loads its own. */
  main: string
  /** The plugins and styles to load before a script. */
  before: string[]
}

export const STAGE = 'exp-jspsych'
export const SCRIPT_FILE = 'experiment.js'
export const PAGE_FILE = 'index.html'
export const EXPERIMENT_FOLDER = 'experiment'

/** The plugins that a script finds, each as `jsPsych<name>`. */
export const PLUGINS = [
  'HtmlKeyboardResponse',
  'HtmlButtonResponse',
  'HtmlSliderResponse',
  'ImageKeyboardResponse',
  'ImageButtonResponse',
  'ImageHotspots',
  'VideoKeyboardResponse',
  'VideoButtonResponse',
  'VideoHotspots',
  'AudioKeyboardResponse',
  'AudioButtonResponse',
  'Survey',
  'SurveyText',
  'SurveyMultiChoice',
  'SurveyMultiSelect',
  'SurveyLikert',
  'SurveyHtmlForm',
  'Preload',
  'Instructions',
  'Fullscreen',
  'CallFunction',
] as const

/** The name that a jsPsych script or page is kept under. Null for any other text. */
export function experimentFile(text: string): string | null {
  if (/^\s*</.test(text)) return /jspsych/i.test(text) ? PAGE_FILE : null
  return !/^\s*[{["]/.test(text.replace(/^\s*"use strict"/, '')) &&
    /\b(initJsPsych|jsPsych\.init)\s*\(/.test(text)
    ? SCRIPT_FILE
    : null
}

/** A row's frame id, as Lookit makes it. */
export function rowId({ trial_index: index, trial_type: type }: Record<string, unknown>): string {
  return `${index}-${type}`
}
