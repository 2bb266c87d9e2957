const POLL_MS = 700

/** While a build runs, the page fetches itself again and swaps in its new content. */
async function followBuild(): Promise<void> {
  while (document.querySelector('[data-busy]')) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS))
    const reply = await fetch(location.href).catch(() => null)
    if (!reply?.ok || document.querySelector(':popover-open')) continue
    const fresh = new DOMParser()
      .parseFromString(await reply.text(), 'text/html')
      .querySelector('main')!
    const shown = document.querySelector('main')!
    if (fresh.textContent !== shown.textContent) shown.replaceWith(fresh)
  }
}

/** A double click must not create two studies, and a long upload has to show that it is going. */
function sendOnce({ target, submitter }: SubmitEvent): void {
  if (!(target instanceof HTMLFormElement) || target.method !== 'post') return
  submitter?.setAttribute('aria-busy', 'true')
  target.addEventListener('submit', refuse)
}

function refuse(event: Event): void {
  event.preventDefault()
}

/** The keys work only while the focus is within the review, and never while typing. */
function reviewByKeys(review: HTMLElement): void {
  review.focus({ preventScroll: true })
  review.addEventListener('keydown', (event) => {
    const { target, repeat, altKey, ctrlKey, metaKey } = event
    const key = event.key.toLowerCase()
    if (target instanceof HTMLTextAreaElement)
      return key === 'escape' ? review.focus({ preventScroll: true }) : undefined
    if (repeat || altKey || ctrlKey || metaKey || !/^[parnc]$/.test(key)) return
    event.preventDefault()
    // Of several takes, the last is the one that the family sent.
    const clip = [...review.querySelectorAll('video')].at(-1)
    if (key === 'p') void (clip?.paused ? clip.play().catch(() => {}) : clip?.pause())
    if (key === 'c') review.querySelector('textarea')!.focus()
    review.querySelector<HTMLElement>(`[data-key="${key}"]`)?.click()
  })
}

document.querySelectorAll<HTMLElement>('[data-keys]').forEach(reviewByKeys)
document.querySelector<HTMLFormElement>('form[data-sends-itself]')?.submit()
addEventListener('submit', sendOnce)
addEventListener('pageshow', () => {
  for (const form of document.forms) form.removeEventListener('submit', refuse)
  for (const button of document.querySelectorAll('[aria-busy]')) button.removeAttribute('aria-busy')
})
void followBuild()
