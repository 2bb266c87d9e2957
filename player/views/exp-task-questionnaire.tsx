import { type VNode, render } from 'preact'
import { useLayoutEffect, useReducer, useRef, useState } from 'preact/hooks'
import type { Model, Question } from 'survey-core'
import { renderSurvey, unmountComponentAtNode } from 'survey-js-ui'
import { VOICE_QUESTION, questionnaire } from '#protocol/frames/tasks/questionnaire'
import { type JsonObject, isObject } from '#protocol/json'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import type { Take } from '../media/take.js'
import { Navigation } from '../parts/navigation.js'
import { surveyModel } from '../parts/tasks/survey_model.js'
import { VoiceRecorder } from '../parts/tasks/voice.js'

export { questionnaire as definition }

type Props = ViewProps<typeof questionnaire>

export default function Questionnaire({ frame }: Props): VNode {
  const host = useRef<HTMLDivElement>(null)
  const [survey, setSurvey] = useState<Model>()
  const [, redraw] = useReducer((count: number) => count + 1, 0)

  useLayoutEffect(() => {
    const element = host.current!
    const { surveyJson, theme } = frame.parameters
    const voices = new Voices(frame)
    surveyModel(surveyJson, theme)
      .then((model) => {
        const { answers, page } = frame.interrupted ?? {}
        if (isObject(answers))
          Object.assign(model, { data: answers, currentPageNo: Number(page) || 0 })
        // Each page is saved as it is left, so that a long questionnaire survives a closed tab.
        const keep = async (): Promise<void> => {
          await voices.send()
          Object.assign(frame.data, { answers: model.data, page: model.currentPageNo })
        }
        model.onCurrentPageChanged.add(() => (redraw(undefined), keep().then(() => frame.save())))
        model.onValueChanged.add(() => redraw(undefined))
        model.onComplete.add(() => keep().then(frame.next))
        model.onAfterRenderQuestion.add((_, { question, htmlElement }) =>
          voices.draw(question, htmlElement)
        )
        // The browser robot of `studyhall simulate` gives its answers here.
        Object.assign(element, { fill: (given: JsonObject) => model.mergeData(given) })
        renderSurvey(model, element)
        setSurvey(model)
      })
      .catch((error) => frame.engine.stall(error))
    return () => {
      voices.close()
      unmountComponentAtNode(element)
    }
  }, [])

  const last = survey?.isLastPage && !survey.isStartPageActive
  const next = (): unknown =>
    survey!.state === 'empty'
      ? frame.next()
      : survey!.isStartPageActive
        ? (survey!.start(), redraw(undefined))
        : last
          ? survey!.tryComplete()
          : survey!.performNext()
  return (
    <>
      <div ref={host} class="survey" data-survey={survey && 'ready'} />
      {survey && (
        <Navigation
          frame={{
            hasPrevious: survey.isShowPrevButton,
            previous: () => void survey.performPrevious(),
            next,
          }}
          previous
          label={last ? t('Continue') : t('Next')}
        />
      )}
    </>
  )
}

/** The recorders of the voice questions. A recording is sent when its page is left. */
class Voices {
  #takes = new Map<Question, Take>()
  #places = new Set<Element>()

  constructor(private frame: Props['frame']) {}

  draw(question: Question, element: HTMLElement): void {
    const place = question.getType() === VOICE_QUESTION && element.querySelector('[data-voice]')
    if (!place) return
    const change = (take: Take | null): void => {
      if (!take && !this.#takes.delete(question)) return
      if (take) this.#takes.set(question, take)
      question.value = take?.data
    }
    // That class would restyle the recorder's buttons.
    place.closest('.sd-html')?.classList.remove('sd-html')
    this.#places.add(place)
    render(
      <VoiceRecorder frame={this.frame} earlier={this.#takes.get(question)} onChange={change} />,
      place
    )
  }

  async send(): Promise<void> {
    const left = [...this.#places]
    for (const [question, take] of this.#takes) {
      if (!question.isVisible) continue
      await take.send()
      question.value = take.data
    }
    setTimeout(() => this.close(left.filter(({ isConnected }) => !isConnected)))
  }

  /** This also lets the microphone go. */
  close(places: Iterable<Element> = this.#places): void {
    for (const place of places) {
      render(null, place)
      this.#places.delete(place)
    }
  }
}
