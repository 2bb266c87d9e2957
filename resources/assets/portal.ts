import { takeDrops } from './dropping.js'

const POLL_MS = 700

/** While a job runs, the page fetches itself again and swaps in its new content, or only the parts that it marks. */
async function followJob(): Promise<void> {
  for (let busy; (busy = document.querySelector<HTMLElement>('[data-busy]'));) {
    const ms = Number(busy.dataset.busy) || POLL_MS
    await new Promise((resolve) => setTimeout(resolve, ms))
    const reply = await fetch(location.href).catch(() => null)
    if (!reply?.ok || document.querySelector(':popover-open')) continue
    const fresh = new DOMParser()
      .parseFromString(await reply.text(), 'text/html')
      .querySelector('main')!
    const shown = document.querySelector('main')!
    const parts = [...shown.querySelectorAll('[data-follows-job]')]
    if (!parts.length && fresh.textContent !== shown.textContent) shown.replaceWith(fresh)
    for (const part of parts) {
      const newer = fresh.querySelector(`#${part.id}`)
      // A part's id names its revision, so a report is never shown beside the changes of another.
      if (!newer) return part.append('The study has changed meanwhile. Reload the page.')
      if (newer.textContent !== part.textContent) part.replaceWith(newer)
    }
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

/** A "Comment" button beside a change chooses that change in the one form. */
function aimComment({ target }: MouseEvent): void {
  const about = target instanceof HTMLElement && target.dataset.about
  if (!about) return
  document.querySelector<HTMLSelectElement>('#about')!.value = about
  document.querySelector<HTMLElement>('#text')!.focus()
}

document.querySelectorAll<HTMLElement>('[data-keys]').forEach(reviewByKeys)
document.querySelector<HTMLFormElement>('form[data-sends-itself]')?.submit()
addEventListener('submit', sendOnce)
addEventListener('pageshow', () => {
  for (const form of document.forms) form.removeEventListener('submit', refuse)
  for (const button of document.querySelectorAll('[aria-busy]')) button.removeAttribute('aria-busy')
})
addEventListener('click', aimComment)
document.querySelectorAll<HTMLFormElement>('form.dropping').forEach(takeDrops)
void followJob()
