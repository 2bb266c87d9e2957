import type { Source } from '#protocol/frames/assets'

const MOST_IMAGES = 400
/** Phones allow only a few dozen media elements at a time. */
const MOST_MEDIA = 24
const MEDIA_PATIENCE_MS = 15_000

interface Held {
  loaded: Promise<boolean>
  release(): void
}

const images = new Map<string, Held>()
const media = new Map<string, Held>()

/** Resolves once every image is decoded and all media can play, with the addresses that failed. */
export async function preload(stimuli: (string | Source[])[]): Promise<string[]> {
  const wanted = stimuli.filter(({ length }) => length)
  const early = wanted.filter((item) => typeof item !== 'string').slice(0, MOST_MEDIA / 2)
  const outcomes = wanted.map(async (item) => {
    if (typeof item === 'string')
      return (await hold(images, MOST_IMAGES, item, () => loadImage(item))) ? [] : [item]
    return !early.includes(item) ||
      (await hold(media, MOST_MEDIA, item[0].src, () => loadMedia(item)))
      ? []
      : [item[0].src]
  })
  return (await Promise.all(outcomes)).flat()
}

/** Holding an element keeps its content at hand. A failure is forgotten, so that it is tried again. */
async function hold(
  held: Map<string, Held>,
  most: number,
  key: string,
  load: () => Held
): Promise<boolean> {
  const item = held.get(key) ?? load()
  held.delete(key)
  held.set(key, item)
  for (const [oldest, { release }] of [...held].slice(0, -most)) {
    held.delete(oldest)
    release()
  }
  const loaded = await item.loaded
  if (!loaded) held.delete(key)
  return loaded
}

function loadImage(src: string): Held {
  const image = Object.assign(new Image(), { src })
  // Decoding can be refused for lack of memory, though the image has loaded.
  const loaded = image.decode().then(
    () => true,
    () => image.naturalWidth > 0
  )
  return { loaded, release() {} }
}

function loadMedia(sources: Source[]): Held {
  const element = Object.assign(document.createElement('video'), { preload: 'auto', muted: true })
  const loaded = new Promise<boolean>((resolve) => {
    for (const { src, type } of sources)
      element.append(
        Object.assign(document.createElement('source'), type ? { src, type } : { src })
      )
    // iOS loads nothing before a touch, and says so by suspending.
    element.oncanplaythrough = element.onsuspend = () => resolve(true)
    element.onerror = () => resolve(false)
    element.lastElementChild!.addEventListener('error', () => resolve(false))
    setTimeout(resolve, MEDIA_PATIENCE_MS, true)
  })
  element.load()
  return { loaded, release: () => (element.replaceChildren(), element.load()) }
}
