import { type JsPsych, ParameterType } from 'jspsych'
import type { JsonObject } from '#protocol/json'

/** Stands in for jsPsych's survey plugin, which is large, until a trial needs it. */
export class Survey {
  static info = {
    name: 'survey',
    version: '4',
    parameters: {
      survey_json: { type: ParameterType.OBJECT, default: {} },
      survey_function: { type: ParameterType.FUNCTION, default: null },
      validation_function: { type: ParameterType.FUNCTION, default: null },
      min_width: { type: ParameterType.STRING, default: 'min(100vw, 800px)' },
    },
    data: {},
  }

  constructor(private jsPsych: JsPsych) {}

  async trial(display: HTMLElement, trial: JsonObject, onLoad: () => void): Promise<never> {
    const { showSurvey } = await import('./survey_plugin.js')
    showSurvey(this.jsPsych, display, trial)
    onLoad()
    // The plugin ends the trial itself.
    return new Promise(() => {})
  }
}
