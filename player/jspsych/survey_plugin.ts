import SurveyPlugin from '@jspsych/plugin-survey'
import style from '@jspsych/plugin-survey/css/survey.css'
import type { JsPsych } from 'jspsych'

document.head.append(Object.assign(document.createElement('style'), { textContent: style }))

export function showSurvey(jsPsych: JsPsych, display: HTMLElement, trial: object): void {
  new SurveyPlugin(jsPsych).trial(display, trial as Parameters<SurveyPlugin['trial']>[1])
}
