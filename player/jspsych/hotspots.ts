import { type JsPsych, ParameterType } from 'jspsych'

interface Trial {
  stimulus: string
  hotspots: { id: string; x: number; y: number; width: number; height: number }[]
  trial_duration: number | null
  hotspot_highlight_css: string
  prompt: string | null
  show_prompt_on_video_end?: boolean
}

const parameters = {
  hotspots: { type: ParameterType.COMPLEX, default: [] },
  trial_duration: { type: ParameterType.INT, default: null },
  hotspot_highlight_css: {
    type: ParameterType.STRING,
    default: 'background: #ff05; outline: 2px solid #ff0',
  },
  prompt: { type: ParameterType.HTML_STRING, default: null },
}

/** The two contributed plugins that Lookit offers, with their parameters and data. */
export class ImageHotspots {
  static info = {
    name: 'image-hotspots',
    version: '1',
    data: {},
    parameters: { ...parameters, stimulus: { type: ParameterType.IMAGE, default: undefined } },
  }

  constructor(private jsPsych: JsPsych) {}

  trial(display: HTMLElement, trial: Trial): void {
    const image = Object.assign(new Image(), { src: trial.stimulus, alt: '' })
    frame(display, image, trial)
    ask(this.jsPsych, image, trial, {})
  }
}

export class VideoHotspots {
  static info = {
    name: 'video-hotspots',
    version: '1',
    data: {},
    parameters: {
      ...parameters,
      stimulus: { type: ParameterType.VIDEO, default: undefined },
      show_prompt_on_video_end: { type: ParameterType.BOOL, default: true },
    },
  }

  constructor(private jsPsych: JsPsych) {}

  trial(display: HTMLElement, trial: Trial): void {
    const src = this.jsPsych.pluginAPI.getVideoBuffer(trial.stimulus) ?? trial.stimulus
    const video = Object.assign(document.createElement('video'), { src, playsInline: true })
    const prompt = frame(display, video, trial)
    if (trial.show_prompt_on_video_end) prompt.style.visibility = 'hidden'
    video.onended = () => {
      video.controls = false
      prompt.style.visibility = ''
      ask(this.jsPsych, video, trial, { video_duration: video.duration * 1000 })
    }
    video.play().catch(() => (video.controls = true))
  }
}

/** Shows the stimulus at its own size, which the hotspots are measured in. Gives the prompt's element. */
function frame(display: HTMLElement, stimulus: HTMLElement, { prompt }: Trial): HTMLElement {
  const [box, words] = [document.createElement('div'), document.createElement('div')]
  box.style.cssText = 'position: relative; display: inline-block'
  stimulus.style.cssText = 'display: block; max-width: none'
  words.innerHTML = prompt ?? ''
  box.append(stimulus)
  display.replaceChildren(box, words)
  return words
}

function ask(jsPsych: JsPsych, stimulus: HTMLElement, trial: Trial, more: object): void {
  const start = performance.now()
  const unanswered = { hotspot_clicked: null, rt: null, click_x: null, click_y: null, ...more }
  for (const { id, x, y, width, height } of trial.hotspots) {
    const spot = Object.assign(document.createElement('button'), { ariaLabel: id })
    spot.style.cssText = `position: absolute; left: ${x}px; top: ${y}px; width: ${width}px; height: ${height}px; border: 0; background: none; cursor: pointer`
    spot.onpointerdown = () => (spot.style.cssText += trial.hotspot_highlight_css)
    spot.onclick = ({ clientX, clientY, detail }) => {
      const { left, top } = stimulus.getBoundingClientRect()
      const place = detail
        ? { click_x: Math.round(clientX - left), click_y: Math.round(clientY - top) }
        : {}
      jsPsych.finishTrial({
        ...unanswered,
        ...place,
        hotspot_clicked: id,
        rt: Math.round(performance.now() - start),
      })
    }
    stimulus.parentElement!.append(spot)
  }
  if (trial.trial_duration !== null)
    jsPsych.pluginAPI.setTimeout(() => jsPsych.finishTrial(unanswered), trial.trial_duration)
}
