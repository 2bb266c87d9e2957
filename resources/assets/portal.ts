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

addEventListener('submit', sendOnce)
addEventListener('pageshow', () => {
  for (const form of document.forms) form.removeEventListener('submit', refuse)
  for (const button of document.querySelectorAll('[aria-busy]')) button.removeAttribute('aria-busy')
})
void followBuild()
