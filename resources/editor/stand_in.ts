// Runs on the play host before the player of a dry run, and plays the portal and the camera for it.
// So any revision's own player can be tried as it is, and nothing is saved or recorded.
import type { Script } from '#protocol/dry_run'
import type { Briefing } from '#protocol/play_api'

const SESSION = '/play/v1/sessions'
const ticket = new URLSearchParams(location.hash.slice(1)).get('ticket')
const realFetch = fetch.bind(window)

const replace = (target: object, name: string, value: unknown): void =>
  void Object.defineProperty(target, name, { value, configurable: true })
const refusal = (message: string): Response =>
  Response.json({ errors: [{ message }] }, { status: 409 })

function standInForPortal(): void {
  let script: Script
  let briefings = 0
  const answer = async (method: string, path: string): Promise<Response> => {
    if (!path) {
      const reply = await realFetch('.script', { headers: { authorization: `Bearer ${ticket}` } })
      if (!reply.ok) return reply
      script = await reply.json()
      if (script.events.length) skipWelcome()
      return Response.json({ id: 'dry-run', token: 'none', seed: script.context.seed })
    }
    if (path === 'context' && method === 'GET') {
      // The player asks again only when it has finished, for the address to leave to.
      if (briefings++) return finish()
      const { events, ...told } = script
      return Response.json({
        ...{ ...told, mode: 'preview', player_url: new URL('.', location.href).href, exit_url: '' },
        ...{ parameters: {}, acknowledged: events.length, child_hashed_id: 'DRYRUN' },
      } satisfies Briefing)
    }
    if (path === 'events')
      return Response.json({
        events: script.events.map((event, at) => ({ ...event, seq: at + 1 })),
      })
    if (path.startsWith('recordings/')) return Response.json({ name: 'not-recorded' })
    return refusal('This needs the server. Try it on the Preview tab.')
  }

  window.fetch = (input, init) => {
    const { origin, pathname } = new URL(
      input instanceof Request ? input.url : input,
      location.href
    )
    if (origin === location.origin && pathname.startsWith('/api/v2/'))
      return Promise.resolve(Response.json({ data: asInLookit(script, pathname.split('/')[3]) }))
    if (origin !== location.origin || !pathname.startsWith(SESSION)) return realFetch(input, init)
    return answer(init?.method ?? 'GET', pathname.split('/').slice(5).join('/'))
  }
  // The outbox of real previews is on this origin too, and must never be sent to this page.
  replace(window, 'indexedDB', undefined)
  replace(navigator, 'locks', undefined)
  // The ticket stays in the address, so that a reload starts again.
  history.replaceState = () => {}
  addEventListener('beforeunload', (event) => event.stopImmediatePropagation())
}

/** What a jsPsych study finds in `window.chs`. */
function asInLookit({ study, context }: Script, type: string): object {
  const child = Object.entries(context.child ?? {}).map(([name, value]) => [
    name.replace(/[A-Z]/g, '_$&').toLowerCase(),
    value,
  ])
  if (type === 'children') return { type, id: 'imagined', attributes: Object.fromEntries(child) }
  if (type === 'studies') return { type, id: study.id, attributes: study }
  const response = {
    ...{ type: 'responses', id: 'dry-run' },
    attributes: { conditions: {}, exp_data: [], sequence: [], completed: false, is_preview: true },
    relationships: { child: { data: { type: 'children', id: 'imagined' } } },
  }
  return type === 'responses' ? response : [response]
}

/** The player takes the given plan for a session that is being resumed. */
function skipWelcome(): void {
  const watch = new MutationObserver(() => {
    const button = document.querySelector<HTMLElement>('.message [data-next]')
    if (!button) return
    watch.disconnect()
    button.click()
  })
  watch.observe(document.body, { childList: true, subtree: true })
}

function finish(): Promise<never> {
  document.body.innerHTML =
    '<main class="message" data-end><h1>The end</h1><p>Nothing was saved.</p></main>'
  return new Promise(() => {})
}

function standInForCamera(): void {
  let sound: AudioContext | undefined
  addEventListener('pointerdown', () => sound?.resume(), true)
  const picture = (): MediaStreamTrack[] => {
    const canvas = Object.assign(document.createElement('canvas'), { width: 320, height: 180 })
    const pen = canvas.getContext('2d')!
    const draw = (): void => {
      pen.fillStyle = '#555f6e'
      pen.fillRect(0, 0, 320, 180)
      pen.fillStyle = '#aab3c2'
      pen.beginPath()
      pen.arc(160, 70, 32, 0, 7)
      pen.arc(160, 190, 76, 0, 7)
      pen.fill()
    }
    setInterval(draw, 200)
    draw()
    return canvas.captureStream().getTracks()
  }
  const tone = (): MediaStreamTrack[] => {
    sound ??= new AudioContext()
    const [source, microphone] = [sound.createOscillator(), sound.createMediaStreamDestination()]
    source.connect(microphone)
    source.start()
    return microphone.stream.getTracks()
  }
  if (!navigator.mediaDevices) return
  replace(
    navigator.mediaDevices,
    'getUserMedia',
    async ({ video, audio }: MediaStreamConstraints) =>
      new MediaStream([...(video ? picture() : []), ...(audio ? tone() : [])])
  )
}

/** Beside an editor, the frame is the whole screen, and must not take the keyboard from whoever is typing. */
function stayInFrame(): void {
  const fill = async (element: Element | null): Promise<void> => {
    replace(document, 'fullscreenElement', element)
    document.dispatchEvent(new Event('fullscreenchange'))
  }
  replace(Element.prototype, 'requestFullscreen', () => fill(document.documentElement))
  replace(document, 'exitFullscreen', () => fill(null))
  // The editor's clicks count for sound, so a trial need not ask for one of its own after each edit.
  replace(navigator, 'userActivation', { hasBeenActive: true, isActive: false })

  const { focus } = HTMLElement.prototype
  HTMLElement.prototype.focus = function (options) {
    if (document.hasFocus()) focus.call(this, options)
  }
  let shown: { id: string } | undefined
  Object.defineProperty(window, 'studyhallFrame', {
    get: () => shown,
    set(frame) {
      shown = frame
      if (frame) parent.postMessage({ frame: frame.id }, '*')
    },
  })
}

standInForPortal()
standInForCamera()
if (parent !== window) stayInFrame()
