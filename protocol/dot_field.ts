import type { DotSettings } from './frames/tasks/dots.js'
import type { Random } from './random.js'

/** After a stall, the dots move on rather than jump. */
const LONGEST_STEP_MS = 100
const MOST_DOTS = 20_000

/** In pixels from the aperture's centre, with y downward. */
export interface Dot {
  x: number
  y: number
  role: 'signal' | 'opposite' | 'noise'
  /** A noise dot's own direction, in radians clockwise from up. */
  heading: number
  age: number
}

/** The dots of a kinematogram, apart from drawing them. */
export class DotField {
  readonly round: boolean
  readonly halfWidth: number
  readonly halfHeight: number
  #sets: Dot[][]
  #turn = 0
  #sinceUpdate = 0
  #sinceDue = 0
  #sinceRoles = 0

  constructor(
    private settings: DotSettings,
    private random: Random
  ) {
    const {
      apertureShape: shape,
      apertureWidth,
      apertureHeight,
      dotCount,
      dotSetCount,
      dotLifetime,
    } = settings
    this.round = shape === 'ellipse' || shape === 'circle'
    this.halfWidth = Math.max(apertureWidth, 1) / 2
    this.halfHeight =
      shape === 'circle' || shape === 'square' ? this.halfWidth : Math.max(apertureHeight, 1) / 2
    const newDot = (): Dot => ({
      ...this.#anywhere(),
      ...{
        role: 'noise',
        heading: this.#anyHeading(),
        age: random.float() * Math.max(dotLifetime, 0),
      },
    })
    this.#sets = Array.from({ length: Math.min(Math.max(dotSetCount, 1), 100) }, () =>
      Array.from({ length: Math.min(dotCount, MOST_DOTS) }, newDot)
    )
    this.#assignRoles()
  }

  /** The set whose turn it is. */
  get dots(): readonly Dot[] {
    return this.#sets[this.#turn]
  }

  /** Lets the time of one screen refresh pass. */
  advance(milliseconds: number): void {
    const { updateRate, reassignEveryMs } = this.settings
    const passed = Math.min(milliseconds, LONGEST_STEP_MS)
    const period = updateRate && updateRate > 0 ? 1000 / updateRate : 0
    this.#sinceUpdate += passed
    this.#sinceDue += passed
    // An update goes to the nearest refresh, and the remainder is carried, so that the rate holds.
    if (this.#sinceDue + passed / 2 < period) return
    this.#sinceDue = Math.min(this.#sinceDue - period, period)
    const elapsed = this.#sinceUpdate
    this.#sinceUpdate = 0

    if (reassignEveryMs !== undefined && (this.#sinceRoles += elapsed) >= reassignEveryMs) {
      this.#sinceRoles = reassignEveryMs > 0 ? this.#sinceRoles % reassignEveryMs : 0
      this.#assignRoles()
    }
    this.#turn = (this.#turn + 1) % this.#sets.length
    // A set moves only in its turn, and so by the time of all the turns.
    for (const dot of this.dots) this.#move(dot, elapsed * this.#sets.length)
  }

  #assignRoles(): void {
    for (const dots of this.#sets) {
      // 100 × 0.29 is just below 29 in floating point.
      const [signal, opposite] = [this.settings.coherence, this.settings.opposite].map((share) =>
        Math.floor(dots.length * Math.max(share, 0) + 1e-9)
      )
      this.random.shuffle(dots).forEach((dot, index) => {
        dot.role = index < signal ? 'signal' : index < signal + opposite ? 'opposite' : 'noise'
      })
    }
  }

  #move(dot: Dot, elapsed: number): void {
    const { direction, speed, noiseMovement, dotLifetime } = this.settings
    const expired = dotLifetime > 0 && (dot.age += elapsed) >= dotLifetime
    if (expired) dot.age %= dotLifetime
    if (expired || (dot.role === 'noise' && noiseMovement === 'randomTeleport'))
      return void Object.assign(dot, this.#anywhere())

    if (dot.role === 'noise' && noiseMovement === 'randomWalk') dot.heading = this.#anyHeading()
    const heading =
      dot.role === 'noise'
        ? dot.heading
        : ((direction + (dot.role === 'opposite' ? 180 : 0)) * Math.PI) / 180
    const length = (speed * elapsed) / 1000
    const [dx, dy] = [length * Math.sin(heading), -length * Math.cos(heading)]
    dot.x += dx
    dot.y += dy
    this.#reinsert(dot, dx, dy)
  }

  #reinsert(dot: Dot, dx: number, dy: number): void {
    const { reinsertMode: mode } = this.settings
    const [u, v] = [dot.x / this.halfWidth, dot.y / this.halfHeight]
    if (mode === 'wrap') {
      const wrapped = (unit: number): number => unit - 2 * Math.round(unit / 2)
      return void Object.assign(dot, {
        x: wrapped(u) * this.halfWidth,
        y: wrapped(v) * this.halfHeight,
      })
    }
    const reach = this.#reach(u, v)
    if (reach <= 1) return
    if (mode === 'oppositeSimple')
      return void Object.assign(dot, { x: -dot.x / reach, y: -dot.y / reach })

    // Going back by the whole chord keeps the part of the step that lay outside.
    const chord =
      mode === 'opposite' ? this.#chord(u, v, dx / this.halfWidth, dy / this.halfHeight) : 0
    const [x, y] = [dot.x - chord * dx, dot.y - chord * dy]
    Object.assign(
      dot,
      this.#reach(x / this.halfWidth, y / this.halfHeight) <= 1 ? { x, y } : this.#anywhere()
    )
  }

  /** 1 on the edge, in units of the half-width and half-height. */
  #reach(u: number, v: number): number {
    return this.round ? Math.hypot(u, v) : Math.max(Math.abs(u), Math.abs(v))
  }

  /** How many steps a path takes through the aperture. */
  #chord(u: number, v: number, du: number, dv: number): number {
    if (this.round) {
      const [a, b] = [du * du + dv * dv, u * du + v * dv]
      return (2 * Math.sqrt(b * b - a * (u * u + v * v - 1))) / a
    }
    const ends = [
      [u, du],
      [v, dv],
    ].map(([at, step]) => [(-1 - at) / step, (1 - at) / step].sort((a, b) => a - b))
    return Math.min(ends[0][1], ends[1][1]) - Math.max(ends[0][0], ends[1][0])
  }

  /** Dots that wrap around the bounding box have to fill it, or its empty corners would drift into view. */
  #anywhere(): { x: number; y: number } {
    for (;;) {
      const [u, v] = [2 * this.random.float() - 1, 2 * this.random.float() - 1]
      if (this.settings.reinsertMode === 'wrap' || this.#reach(u, v) <= 1)
        return { x: u * this.halfWidth, y: v * this.halfHeight }
    }
  }

  #anyHeading(): number {
    return 2 * Math.PI * this.random.float()
  }
}
