import AudioButtonResponse from '@jspsych/plugin-audio-button-response'
import AudioKeyboardResponse from '@jspsych/plugin-audio-keyboard-response'
import CallFunction from '@jspsych/plugin-call-function'
import Fullscreen from '@jspsych/plugin-fullscreen'
import HtmlButtonResponse from '@jspsych/plugin-html-button-response'
import HtmlKeyboardResponse from '@jspsych/plugin-html-keyboard-response'
import HtmlSliderResponse from '@jspsych/plugin-html-slider-response'
import ImageButtonResponse from '@jspsych/plugin-image-button-response'
import ImageKeyboardResponse from '@jspsych/plugin-image-keyboard-response'
import Instructions from '@jspsych/plugin-instructions'
import Preload from '@jspsych/plugin-preload'
import SurveyHtmlForm from '@jspsych/plugin-survey-html-form'
import SurveyLikert from '@jspsych/plugin-survey-likert'
import SurveyMultiChoice from '@jspsych/plugin-survey-multi-choice'
import SurveyMultiSelect from '@jspsych/plugin-survey-multi-select'
import SurveyText from '@jspsych/plugin-survey-text'
import VideoButtonResponse from '@jspsych/plugin-video-button-response'
import VideoKeyboardResponse from '@jspsych/plugin-video-keyboard-response'
import * as jsPsychModule from 'jspsych'
import type { PLUGINS } from '#protocol/jspsych'
import type { Connection } from '../session/connect.js'
import { persist, request } from '../session/http.js'
import { ImageHotspots, VideoHotspots } from './hotspots.js'
import { Survey } from './survey.js'

type Init = typeof jsPsychModule.initJsPsych

const BUNDLED: Record<(typeof PLUGINS)[number], unknown> = {
  ...{ HtmlKeyboardResponse, HtmlButtonResponse, HtmlSliderResponse },
  ...{ ImageKeyboardResponse, ImageButtonResponse, ImageHotspots },
  ...{ VideoKeyboardResponse, VideoButtonResponse, VideoHotspots },
  ...{ AudioKeyboardResponse, AudioButtonResponse },
  ...{ Survey, SurveyText, SurveyMultiChoice, SurveyMultiSelect, SurveyLikert, SurveyHtmlForm },
  ...{ Preload, Instructions, Fullscreen, CallFunction },
}

/** What a script written for Lookit expects to find on `window`. */
export async function provideGlobals(
  connection: Connection,
  wrap: (init: Init) => Init
): Promise<void> {
  let init = jsPsychModule.initJsPsych
  // A page that brings its own jsPsych assigns this, and is saved all the same.
  Object.defineProperty(window, 'initJsPsych', {
    get: () => wrap(init),
    set: (own: Init) => (init = own),
  })
  const plugins = Object.entries(BUNDLED).map(([name, plugin]) => [`jsPsych${name}`, plugin])
  Object.assign(window, Object.fromEntries(plugins), { jsPsychModule, chs: await chs(connection) })
}

async function chs({ session, briefing }: Connection): Promise<object> {
  const get = <T>(path: string): Promise<T> =>
    persist(
      () => request<{ data: T }>('GET', `/api/v2/${path}/`, undefined, session.token),
      console.warn
    ).then(({ data }) => data)
  const response = await get<{ relationships: { child: { data: { id: string } } } }>(
    `responses/${session.id}`
  )
  const [study, child, pastSessions] = await Promise.all([
    get(`studies/${briefing.study.id}`),
    get(`children/${response.relationships.child.data.id}`),
    get(`past-sessions/${session.id}`),
  ])
  const { parameters, context } = briefing
  return {
    study,
    child,
    response,
    pastSessions,
    sessionRecorder: null,
    pendingUploads: [],
    parameters,
    language: context.language,
  }
}
