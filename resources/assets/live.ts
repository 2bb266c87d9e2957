const FOLLOW_MS = 1000
const SILENCE_MS = 20_000

const boxes = (): HTMLInputElement[] => [
  ...document.querySelectorAll<HTMLInputElement>('[name="unames[]"]'),
]

/** Keeps a part of a page up to date. */
async function follow(part: HTMLElement): Promise<void> {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, FOLLOW_MS))
    if (document.hidden) continue
    const html = await fetch(part.dataset.follows!, { redirect: 'error' })
      .then((reply) => (reply.ok ? reply.text() : null))
      .catch(() => null)
    part.classList.toggle('lost', html === null)
    if (html === null) continue
    const ticked = new Set(boxes().flatMap(({ checked, value }) => (checked ? [value] : [])))
    patch(part, new DOMParser().parseFromString(html, 'text/html').body)
    for (const box of boxes()) box.checked = ticked.has(box.value)
  }
}

/** Changes only what differs, so that focus and scrolling stay. */
function patch(shown: Element, fresh: Element): void {
  const [olds, news] = [[...shown.childNodes], [...fresh.childNodes]]
  news.forEach((node, index) => {
    const old = olds[index]
    if (!old) shown.append(node)
    else if (old.isEqualNode(node)) return
    else if (old instanceof Element && old.cloneNode().isEqualNode(node.cloneNode()))
      patch(old, node as Element)
    else old.replaceWith(node)
  })
  for (const old of olds.slice(news.length)) old.remove()
}

function tickAll(): void {
  const all = boxes().every(({ checked }) => checked)
  for (const box of boxes()) box.checked = !all
}

/** A room without labels gives a seat for each request, so its form is sent only once. */
function door(form: HTMLFormElement): void {
  let sent = false
  form.addEventListener('submit', (event) => (sent ? event.preventDefault() : (sent = true)))
  addEventListener('pageshow', ({ persisted }) => (sent &&= !persisted))
  if (form.dataset.door === 'waiting') wait(form)
  if (form.dataset.door !== 'joining') return
  // Whoever comes back with the browser's Back button has a seat already.
  const [visit] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[]
  if (visit?.type !== 'back_forward') form.requestSubmit()
}

function wait(form: HTMLFormElement): void {
  const socket = new WebSocket(location.origin.replace('http', 'ws') + form.dataset.socket)
  const again = (): void => {
    clearTimeout(silence)
    socket.onclose = socket.onmessage = null
    socket.close()
    setTimeout(() => wait(form), 1000 + 1000 * Math.random())
  }
  let silence = setTimeout(again, SILENCE_MS)
  socket.onclose = again
  socket.onmessage = ({ data }) => {
    clearTimeout(silence)
    silence = setTimeout(again, SILENCE_MS)
    if (JSON.parse(data).event === 'RoomStarted') form.requestSubmit()
  }
}

for (const part of document.querySelectorAll<HTMLElement>('[data-follows]')) void follow(part)
document.querySelector('[data-tick-all]')?.addEventListener('click', tickAll)
document.querySelectorAll<HTMLFormElement>('form[data-door]').forEach(door)

export {}
