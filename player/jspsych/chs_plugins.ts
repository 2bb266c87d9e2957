import type { JsPsych } from 'jspsych'
import { type JsonObject, isObject } from '#protocol/json'
import { EXIT_SURVEY } from '#protocol/run'
import type { Recorder } from '../media/recorder.js'
import type { Host } from './host.js'
import { Survey } from './survey.js'

const TEMPLATES: Record<string, string> = {
  'consent-template-5': 'consent_005',
  'consent-garden': 'consent_garden',
  'consent-recording-only': 'consent_recording_only',
}
const YEAR_MS = 365.25 * 86_400_000

/** Lookit's `chs_recording`, for a recorder that is running. */
export function recordingOf(recorder: Recorder | null, ofSession: boolean): JsonObject | undefined {
  if (!recorder?.running) return undefined
  return {
    filename: recorder.name,
    is_session_recording: ofSession,
    stream_time: { trial_start_ms: recorder.time },
  }
}

/** `chsRecord` and `chsSurvey`: the player's own frames and recorder, as jsPsych plugins. */
export function chsPlugins(host: Host): object {
  const { recordings } = host.engine
  const chs = (): JsonObject => (window as unknown as { chs: JsonObject }).chs
  return {
    chsRecord: {
      VideoConfigPlugin: plugin('video-config-plugin', (trial, id) =>
        show(host, id, trial, {
          kind: 'exp-video-config',
          troubleshootingIntro: trial.troubleshooting_intro,
        }).then(timed)
      ),
      VideoConsentPlugin: plugin('consent-video', (trial, id) => consent(host, id, trial)),
      VideoAssentPlugin: plugin('assent-video', (trial, id) => assent(host, id, trial)),
      StartRecordPlugin: plugin('start-record-plugin', async (trial, id) => {
        await show(host, id, trial, {
          kind: 'exp-lookit-start-recording',
          waitForVideoMessage: trial.wait_for_connection_message,
        })
        chs().sessionRecorder = recordings.session
        return { chs_recording: recordingOf(recordings.session, true) }
      }),
      StopRecordPlugin: plugin('stop-record-plugin', async () => {
        await recordings.stopSession()
        chs().sessionRecorder = null
        return {}
      }),
      TrialRecordExtension: trialRecorder(host),
    },
    chsSurvey: {
      ConsentSurveyPlugin: consentSurvey(host),
      ExitSurveyPlugin: Object.assign(
        plugin('survey', (trial) => exitSurvey(host, trial)),
        { chsType: 'exit' }
      ),
    },
  }

  function plugin(
    name: string,
    run: (trial: JsonObject, id: string) => Promise<JsonObject>
  ): object {
    return class {
      static info = { name, version: '1', parameters: {}, data: {} }
      trial = (_display: HTMLElement, trial: JsonObject): Promise<JsonObject> =>
        run(trial, host.trialId(name))
    }
  }
}

function show(
  host: Host,
  id: string,
  trial: JsonObject,
  frame: JsonObject & { kind: string }
): Promise<JsonObject> {
  return host.run.show(id, { language: trial.locale, ...frame })
}

function timed({ frameDuration }: JsonObject): JsonObject {
  return { rt: Math.round(Number(frameDuration) * 1000) }
}

function clipOf({ videoId }: JsonObject): JsonObject {
  return videoId
    ? {
        chs_recording: {
          filename: videoId,
          is_session_recording: false,
          is_consent: true,
          stream_time: null,
        },
      }
    : {}
}

async function consent(
  host: Host,
  id: string,
  { type, data, ...trial }: JsonObject
): Promise<JsonObject> {
  const template = TEMPLATES[String(trial.template ?? 'consent-template-5')] ?? trial.template
  const saved = await show(host, id, trial, {
    ...trial,
    template,
    kind: 'exp-lookit-video-consent',
  })
  host.mark('consent')
  return { chs_type: 'consent', consentFormText: saved.consentFormText, ...clipOf(saved) }
}

async function assent(host: Host, id: string, trial: JsonObject): Promise<JsonObject> {
  const pages = [trial.pages].flat().filter(isObject)
  const saved = await show(host, id, trial, {
    kind: 'exp-lookit-video-assent',
    pages: pages.map((page) => ({
      textBlocks: [{ text: page.stimulus }],
      showWebcam: page.show_webcam,
    })),
    minimumYearsToAssent: trial.min_age_to_assent,
    participationQuestion: trial.participation_question,
    nextStimulusText: trial.next_button,
    previousStimulusText: trial.previous_button,
    recordWholeProcedure: trial.record_whole_procedure,
    recordLastPage: trial.record_last_page,
  })
  const { child, today } = host.engine.connection.briefing.context
  return {
    chs_type: 'assent',
    ...(saved.childResponse
      ? { response: saved.childResponse === 'Yes', assentFormText: saved.assentFormText }
      : { response: null, skipped: true }),
    child_age_years:
      child && Math.floor((Date.parse(today) - Date.parse(child.birthday)) / YEAR_MS),
    ...clipOf(saved),
  }
}

export async function exitSurvey(host: Host, trial: JsonObject): Promise<JsonObject> {
  const saved = await show(host, host.trialId('survey'), trial, {
    kind: EXIT_SURVEY,
    showDatabraryOptions: trial.show_databrary_options,
    includeWithdrawalExample: trial.include_withdrawal_example,
    privateLevelOnly: trial.private_level_only,
    additionalVideoPrivacyText: trial.additional_video_privacy_text,
  })
  const { birthDate, databraryShare, useOfMedia, withdrawal, feedback } = saved
  return {
    chs_type: 'exit',
    ...timed(saved),
    response: {
      birthDate: String(birthDate).slice(0, 10),
      databraryShare,
      useOfMedia,
      withdrawal,
      feedback,
    },
  }
}

function consentSurvey(host: Host): object {
  return class extends Survey {
    static chsType = 'consent'

    override trial(display: HTMLElement, trial: JsonObject, onLoad: () => void): Promise<never> {
      const own = trial.survey_function as ((survey: unknown) => void) | null
      const prepare = (survey: { onComplete: { add(listener: () => void): void } }): void => {
        survey.onComplete.add(() => host.mark('consent'))
        own?.(survey)
      }
      return super.trial(display, { ...trial, survey_function: prepare }, onLoad)
    }
  }
}

function trialRecorder(host: Host): object {
  const { camera, recordings } = host.engine
  return class {
    static info = { name: 'chs-trial-record-extension', version: '1', data: {} }
    #starting?: Promise<Recorder | null>

    constructor(private jsPsych: JsPsych) {}

    async initialize(): Promise<void> {}

    on_start(): void {
      const frame = host.trialId(
        (this.jsPsych.getCurrentTrial()!.type as unknown as { info: { name: string } }).info.name
      )
      const failed = (error: Error): null => (
        host.engine.note('errorStartingRecording', { frame, error: error.message }),
        null
      )
      this.#starting = host.replaying
        ? undefined
        : camera
            .open()
            .then((stream) => recordings.start(stream, { frame, consent: false }, Infinity))
            .catch(failed)
    }

    on_load(): void {}

    async on_finish(): Promise<JsonObject> {
      const recorder = await this.#starting
      await recorder?.stop()
      return recorder
        ? {
            chs_recording: {
              filename: recorder.name,
              is_session_recording: false,
              stream_time: null,
            },
          }
        : {}
    }
  }
}
