import type { CommonParameters, Media } from './parameters.js'

export interface Source {
  src: string
  type: string
}

/** Expands the short names of stimuli under a frame's `baseDir`, as Lookit does. */
export class Assets {
  #base: string

  constructor(private parameters: CommonParameters) {
    const { baseDir } = parameters
    this.#base = !baseDir || baseDir.endsWith('/') ? baseDir : `${baseDir}/`
  }

  image(name: string): string {
    return !name || isAddress(name) ? name : `${this.#base}img/${name}`
  }

  audio(media: Media): Source[] {
    return this.#expand(media, 'audio', this.parameters.audioTypes)
  }

  video(media: Media): Source[] {
    return this.#expand(media, 'video', this.parameters.videoTypes)
  }

  #expand(media: Media, family: string, types: string[]): Source[] {
    if (typeof media !== 'string') {
      return media.flatMap(({ src, type, stub }) =>
        stub ? this.#expand(stub, family, types) : [{ src, type }]
      )
    }
    if (!media) return []
    if (isAddress(media)) return [{ src: media, type: '' }]
    return types.map((type) => ({
      src: `${this.#base}${type}/${media}.${type}`,
      type: `${family}/${type}`,
    }))
  }
}

export function isAddress(name: string): boolean {
  return name.includes('://') || name.startsWith('data:')
}
