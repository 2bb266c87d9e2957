import { type TransformFailure, transform } from 'esbuild'
import { type CheckedProtocol, hostsIn } from '#protocol/check'
import { PAGE_FILE, PLUGINS, experimentFile } from '#protocol/jspsych'
import type { Problem } from '#protocol/problems'
import { didYouMean } from '#protocol/suggest'

const GLOBALS = [...PLUGINS.map((name) => `jsPsych${name}`), 'jsPsychModule']

export function isExperimentSource(path: string): boolean {
  return /\.(m?js|css|html)$/i.test(path) && isServed(path)
}

/** All of a jsPsych study's folder is published, but for what is meant for the server. */
export function isServed(path: string): boolean {
  return !/^((server|simulate)\.[jt]s|(study|rooms)\.json)$|\.(php|env)$/i.test(path)
}

/** Checks a jsPsych script or page as far as that goes without running it. */
export async function checkExperiment(
  file: string,
  text: string,
  paths: string[],
  sources: Record<string, string>
): Promise<CheckedProtocol> {
  const main = experimentFile(text)!
  const problems: Problem[] = []
  const add = (severity: Problem['severity'], message: string, at = -1): void =>
    void problems.push({
      severity,
      message,
      file,
      line: at < 0 ? null : text.slice(0, at).split('\n').length,
      path: null,
    })

  const syntax = main === PAGE_FILE ? [] : await syntaxErrors(file, text)
  if (syntax.length) return { protocol: null, malformed: true, problems: syntax, hosts: [] }

  const code = [text, ...Object.values(sources)].join('\n')
  if (!/\binitJsPsych\b/.test(code))
    add(
      'error',
      'Nothing calls initJsPsych(). jsPsych 7 or later is needed.',
      text.search(/jsPsych\.init/)
    )
  if (main === PAGE_FILE) {
    for (const { 1: path, index } of text.matchAll(
      /<script[^>]*\ssrc=["']?(?:\.\/)?(?!\w+:|\/\/)([^"'?\s>]+)/gi
    ))
      if (
        !paths.includes(URL.parse(path, 'file:///')?.pathname.slice(1) ?? '') &&
        !paths.includes(path)
      )
        add('error', `The script "${path}" is not in the study's folder.`, index)
  } else {
    for (const { 1: name, index } of text.matchAll(/\btype\s*:\s*(jsPsych[A-Z]\w*)/g))
      if (
        !GLOBALS.includes(name) &&
        !new RegExp(`(\\b(var|let|const|class|import)\\s+|\\.)${name}\\b`).test(code)
      )
        add(
          'error',
          `There is no plugin ${name}. Put its file in plugins/.${didYouMean(name, GLOBALS)}`,
          index
        )
  }
  if (!/VideoConsentPlugin|ConsentSurveyPlugin/.test(code))
    add('warning', 'No trial asks for consent with chsRecord or chsSurvey.')
  if (/\bchsRecord\b/.test(code) && !/ExitSurveyPlugin/.test(code))
    add('warning', 'There is video, but no exit survey in which to withdraw it.')
  if (paths.some((path) => /^(data|results)\//i.test(path)))
    add(
      'warning',
      'Anyone can download the files in this folder, its data included. Take out what is private.'
    )

  const before =
    main === PAGE_FILE
      ? []
      : paths.filter((path) => /^(plugins\/.*\.(js|css)|[^/]*\.css)$/i.test(path)).sort()
  return {
    protocol: { experiment: { main, before } },
    malformed: false,
    problems,
    hosts: [...new Set(hostsIn(code))].sort(),
  }
}

async function syntaxErrors(file: string, text: string): Promise<Problem[]> {
  try {
    await transform(text, { format: 'esm', logLevel: 'silent' })
    return []
  } catch (error) {
    return (error as TransformFailure).errors.map(({ text: message, location }) => ({
      severity: 'error',
      message: `${message}.`,
      file,
      line: location?.line ?? null,
      path: null,
    }))
  }
}
