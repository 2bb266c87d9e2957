import { ComponentCollection, type ITheme, Model } from 'survey-core'
import style from 'survey-core/survey-core.fontless.min.css' with { type: 'text' }
import { VOICE_QUESTION } from '#protocol/frames/tasks/questionnaire'
import type { JsonObject } from '#protocol/json'
import { sanitise } from '../sanitise.js'

const LOCALES: Record<string, () => Promise<unknown>> = {
  'eu': () => import('survey-core/i18n/basque'),
  'fr': () => import('survey-core/i18n/french'),
  'hu': () => import('survey-core/i18n/hungarian'),
  'it': () => import('survey-core/i18n/italian'),
  'ja': () => import('survey-core/i18n/japanese'),
  'nl': () => import('survey-core/i18n/dutch'),
  'pt': () => import('survey-core/i18n/portuguese'),
  'pt-br': () => import('survey-core/i18n/portuguese-br'),
}

/** SurveyJS takes the player's colours, and so follows light and dark. */
const COLOURS = {
  'primary-backcolor': 'accent',
  'primary-backcolor-dark': 'accent',
  'primary-backcolor-light': 'accent-wash',
  'primary-forecolor': 'on-accent',
  'general-backcolor': 'surface',
  'general-backcolor-dark': 'sunken',
  'general-backcolor-dim': 'page',
  'general-backcolor-dim-light': 'sunken',
  'general-backcolor-dim-dark': 'sunken',
  'general-forecolor': 'text',
  'general-forecolor-light': 'faint',
  'general-dim-forecolor': 'text',
  'general-dim-forecolor-light': 'faint',
  'border-default': 'edge',
  'border-light': 'line',
  'special-red': 'bad',
  'special-red-light': 'bad-wash',
}
const THEME: ITheme = {
  cssVariables: {
    ...Object.fromEntries(
      Object.entries(COLOURS).map(([name, ours]) => [`--sjs-${name}`, `var(--${ours})`])
    ),
    '--sjs-font-family': 'system-ui, sans-serif',
    '--sjs-shadow-inner': 'inset 0 0 0 1px var(--edge)',
  },
}

document.head.append(Object.assign(document.createElement('style'), { textContent: style }))

// The view draws the recorder into this question's place.
ComponentCollection.Instance.add({
  name: VOICE_QUESTION,
  questionJSON: { type: 'html', html: '<div data-voice></div>' },
})

export async function surveyModel(json: JsonObject, theme?: JsonObject): Promise<Model> {
  const { lang } = document.documentElement
  await LOCALES[lang]?.().catch(console.warn)
  const survey = new Model({ locale: lang in LOCALES ? lang : undefined, ...json })
  survey.applyTheme(theme ?? THEME)
  // The frame has its own buttons, and the study goes on after it.
  Object.assign(survey, {
    showNavigationButtons: false,
    showCompletePage: false,
    navigateToUrl: '',
    navigateToUrlOnCondition: [],
    showPreviewBeforeComplete: false,
    cookieName: '',
  })
  survey.onProcessHtml.add((_, options) => (options.html = sanitise(options.html)))
  return survey
}
