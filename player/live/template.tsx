import type { VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import type { LiveLine } from '#protocol/live/line'
import type { Shown } from '#protocol/live/messages'
import type { Browser } from '#protocol/live/pages'

interface Props {
  view: Shown
  line: LiveLine
  /** Rejects with the reason, once that has been shown. */
  call(name: string, data?: unknown): Promise<unknown>
  submit(): void
}

type Control = HTMLInputElement

/** A page's own HTML and script. A form or button in it with `data-call` runs a live function. */
export function Template(props: Props): VNode {
  const { view, line, call } = props
  const root = useRef<HTMLDivElement>(null)
  const latest = useRef(props)
  latest.current = props

  useLayoutEffect(() => redraw(root.current!, view.html), [view.html])
  useLayoutEffect(() => {
    if (!view.script) return undefined
    const stops: (() => void)[] = []
    const browser: Browser = {
      get vars() {
        return latest.current.view.vars ?? {}
      },
      root: root.current!,
      call: (name, data) => latest.current.call(name, data),
      submit: () => latest.current.submit(),
      on(event, listener) {
        const stop = line.listen((message) => {
          if (message?.type === 'event' && message.event === event) listener(message.data)
        })
        stops.push(stop)
      },
    }
    new Function(`return ${view.script}`)()(browser)
    return () => stops.forEach((stop) => stop())
  }, [])

  function clicked({ target }: Event): void {
    const button = (target as Element).closest<HTMLElement>('button[data-call]')
    const { call: name, ...data } = button?.dataset ?? {}
    if (name && !button!.closest('form')) call(name, data).catch(() => {})
  }

  function sent(event: SubmitEvent): void {
    event.preventDefault()
    const form = event.target as HTMLFormElement
    const name = event.submitter?.dataset.call ?? form.dataset.call
    const data = Object.fromEntries(new FormData(form, event.submitter))
    // The page may have been drawn again by then, with another form in this one's place.
    const clear = (): void =>
      [...root.current!.querySelectorAll('form')]
        .find((one) => one.dataset.call === form.dataset.call)
        ?.reset()
    if (name)
      call(name, data)
        .then(clear)
        .catch(() => {})
  }

  return <div ref={root} class="template" onClick={clicked} onSubmit={sent} />
}

/** Others' moves draw the page again, and must not take away what is being typed. */
function redraw(root: HTMLElement, html: string): void {
  const controls = (): [string, Control][] =>
    [...root.querySelectorAll<Control>('input[name], select[name], textarea[name]')].map((one) => [
      `${one.form?.dataset.call}/${one.name}/${/radio|checkbox/.test(one.type) && one.value}`,
      one,
    ])
  const before = new Map(controls())
  const focused = document.activeElement
  root.innerHTML = html
  for (const [key, control] of controls()) {
    const old = before.get(key)
    if (!old || /hidden|file/.test(old.type)) continue
    if (old.value !== old.defaultValue) control.value = old.value
    if (old.checked !== old.defaultChecked) control.checked = old.checked
    if (old !== focused) continue
    control.focus({ preventScroll: true })
    if (typeof old.selectionStart === 'number')
      control.setSelectionRange(old.selectionStart, old.selectionEnd)
  }
}
