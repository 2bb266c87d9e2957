import { playerUrl } from '#app/site/addresses'
import { openPage } from '#tests/support/browser'
import { generatedMedia, probe } from '#tests/support/media'
import { eventually, zipWith } from '#tests/support/scratch'
import { protocolOf, studyIn } from '#tests/support/studies'

export const CONSENT = {
  kind: 'exp-lookit-video-consent',
  PIName: 'the head of the lab',
  purpose: 'To test the player.',
}
export const EXIT = { kind: 'exp-lookit-exit-survey' }

const ASSETS = ['img/a.png', 'img/b.png', 'mp3/beep.mp3', 'mp4/film.mp4', 'mp4/pause.mp4']

/** Deploys these frames, or this generator, for guests, and opens the player. `before` sets the page up first. */
export async function openStudy(context, frames, { before, files, browser, ...details } = {}) {
  const assets = Object.fromEntries(ASSETS.map((path) => [`assets/${path}`, generatedMedia(path)]))
  const study = await studyIn('active', {
    upload: await zipWith({
      [typeof frames === 'string' ? 'protocol.js' : 'protocol.json']:
        typeof frames === 'string' ? frames : protocolOf(frames),
      'assets/form.html':
        '<!doctype html><html lang="en"><title>Form</title><main><h1>A form</h1></main>',
      ...assets,
      ...files,
    }),
    ...details,
  })
  const { revision } = await study.read()
  const page = await openPage(context, browser)
  await before?.(page)
  await page.goto(playerUrl(study.id, 'deploy', revision))
  await page.locator('[data-frame]').waitFor()
  const id = page.url().split('#session=')[1]
  await study.accept(id)

  const stored = () => study.owner.must('GET', `sessions/${id}?data_options=child__birthday`)
  return {
    page,
    study,
    id,
    at: (frame) => page.locator(`[data-frame="${frame}"]`).waitFor(),
    finished: () => page.waitForURL((url) => !url.pathname.includes('experiments/')).then(stored),
    storedOnce: (holds) => eventually(() => stored().then((session) => holds(session) && session)),
    events: () =>
      study.owner.get(`${study.path}/exports/events.jsonl`).then(({ text }) =>
        text
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line).event)
      ),
    async clips() {
      const { recordings } = await stored()
      return Promise.all(
        recordings.map(async (recording) => ({
          ...recording,
          ...probe((await study.owner.get(recording.url)).bytes),
        }))
      )
    },
  }
}

export function eventsIn(data) {
  return data.eventTimings.map(({ eventType }) => eventType.split(':')[1])
}

export function timeOf(data, name) {
  return Date.parse(
    data.eventTimings.find(({ eventType }) => eventType.endsWith(`:${name}`)).timestamp
  )
}

/** Holds requests for a path until the function that it gives is called. */
export async function holdRequests(page, pattern) {
  const gate = Promise.withResolvers()
  await page.route(pattern, (route) => gate.promise.then(() => route.continue()).catch(() => {}))
  return gate.resolve
}

/** Keeps the page's camera streams in `window.streams`, and lets `window.cameraGate` delay them. */
export function watchCamera(page) {
  return page.addInitScript(`{
    const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices)
    window.streams = []
    navigator.mediaDevices.getUserMedia = async (wanted) => {
      await window.cameraGate
      streams.push(await open(wanted))
      return streams.at(-1)
    }
  }`)
}
