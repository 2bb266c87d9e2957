/** A sound that is cut off at once clicks. */
const FADE_SECONDS = 0.005

let context: AudioContext | undefined

/** Decoded sounds, which start at once. Each takes the place of the one before. */
export class Sounds {
  #buffers: (AudioBuffer | null)[] = []
  #playing?: { source: AudioBufferSourceNode; gain: GainNode }

  /** Gives the addresses that failed. */
  async load(addresses: string[]): Promise<string[]> {
    const decode = async (address: string): Promise<AudioBuffer> =>
      (context ??= new AudioContext()).decodeAudioData(await (await fetch(address)).arrayBuffer())
    this.#buffers = await Promise.all(addresses.map((one) => decode(one).catch(() => null)))
    return addresses.filter((_, index) => !this.#buffers[index])
  }

  play(index: number): void {
    const buffer = this.#buffers[index]
    if (!buffer || !context) return
    this.stop()
    void context.resume()
    const [source, gain] = [new AudioBufferSourceNode(context, { buffer }), new GainNode(context)]
    source.connect(gain).connect(context.destination)
    source.start()
    this.#playing = { source, gain }
  }

  stop(): void {
    if (!this.#playing || !context) return
    this.#playing.gain.gain.setTargetAtTime(0, context.currentTime, FADE_SECONDS)
    this.#playing.source.stop(context.currentTime + 8 * FADE_SECONDS)
    this.#playing = undefined
  }
}
