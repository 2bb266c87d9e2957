import jsPsychStyle from 'jspsych/css/jspsych.css'
import { EXPERIMENT_FOLDER, type Experiment, PAGE_FILE } from '#protocol/jspsych'

/** jsPsych's pages are written for a browser's own defaults, on white. */
const STAGE_STYLE = `
body:has(.experiment) { background: #fff; color: #000; color-scheme: light }
.page:has(.experiment) { max-width: none; padding: 0 }
.bar { color: var(--text) }
.experiment {
  --accent: #2f4fc4;
  min-height: calc(100dvh - 3rem);
  outline: 0;
  & :is(input, select, textarea):not(#none) { all: revert }
  & :is(p, h1, h2) { margin: revert }
}`

/** Runs the study's script or page, with its folder as the base of relative addresses. */
export async function loadExperiment(
  { main, before }: Experiment,
  display: HTMLElement
): Promise<void> {
  const own = document.querySelector<HTMLLinkElement>('link[rel=stylesheet]')!
  // In a layer, the player's rules give way to every rule of jsPsych and of the study.
  await add('style', {
    textContent: `@import url("${own.href}") layer(player); @layer player { ${STAGE_STYLE} } ${jsPsychStyle}`,
  })
  own.remove()
  document.head.append(
    Object.assign(document.createElement('base'), { href: `${EXPERIMENT_FOLDER}/` })
  )

  for (const path of before) {
    const address = path.split('/').map(encodeURIComponent).join('/')
    await (/\.css$/i.test(path)
      ? add('link', { rel: 'stylesheet', href: address })
      : runScript({ src: address }))
  }
  if (main === PAGE_FILE) await runPage(display)
  else await import(new URL(main, document.baseURI).href)
}

async function runPage(display: HTMLElement): Promise<void> {
  const reply = await fetch(PAGE_FILE)
  const page = new DOMParser().parseFromString(await reply.text(), 'text/html')
  const scripts = [...page.scripts]
  for (const script of scripts)
    if (/^(|module|importmap|text\/javascript)$/.test(script.type)) script.remove()
  document.head.append(...page.querySelectorAll('link[rel=stylesheet], style'))
  display.append(...page.body.childNodes)
  const removed = scripts
    .filter((script) => !script.parentNode)
    .sort((a, b) => Number(a.defer) - Number(b.defer))
  for (const script of removed) {
    const src = script.getAttribute('src')
    await runScript({ type: script.type, ...(src ? { src } : { text: script.text }) })
  }
  // The real ones were fired before the page's scripts could listen.
  document.dispatchEvent(new Event('DOMContentLoaded', { bubbles: true }))
  dispatchEvent(new Event('load'))
}

async function runScript(properties: Partial<HTMLScriptElement>): Promise<void> {
  let thrown: Error | undefined
  const notice = ({ message, lineno }: ErrorEvent): void =>
    void (thrown = new Error(
      `${properties.src ?? 'A script in the page'}, line ${lineno}: ${message}`
    ))
  addEventListener('error', notice)
  const loaded = add('script', properties)
  if (properties.src) await loaded
  removeEventListener('error', notice)
  if (thrown) throw thrown
}

function add(
  tag: string,
  properties: { src?: string; href?: string; rel?: string; textContent?: string | null }
): Promise<unknown> {
  return new Promise((onload, reject) => {
    const onerror = (): void =>
      reject(new Error(`${properties.src ?? properties.href ?? 'A style'} could not be loaded.`))
    document.head.append(
      Object.assign(document.createElement(tag), properties, { onload, onerror })
    )
  })
}
