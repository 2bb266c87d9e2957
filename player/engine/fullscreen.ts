import type { SessionLog } from '#protocol/session_log'
import { Signal } from './signal.js'

export const fullscreen = {
  changed: new Signal(),

  /** A frame has filled the screen for those after it. With `keep`, whoever leaves is asked back. */
  held: null as { keep: boolean } | null,

  get active(): boolean {
    return Boolean(document.fullscreenElement)
  },

  /** Browsers refuse this unless it follows a click. The frame then shows a button for it. */
  enter(): void {
    if (!this.active) document.documentElement.requestFullscreen?.().catch(() => {})
  },

  /** After a reload, finds from the frames so far whether the screen was held. */
  resume({ sequence, kinds, expData }: SessionLog): void {
    const last = sequence.findLast((id) => /^exp-task-\w+-fullscreen$/.test(kinds[id]))
    const { keepFullscreen } = (expData[last ?? ''] ?? {}) as { keepFullscreen?: boolean }
    if (keepFullscreen === undefined) return
    this.held = { keep: keepFullscreen }
    this.enter()
  },

  leave(): void {
    if (this.active) document.exitFullscreen().catch(() => {})
  },
}

document.addEventListener('fullscreenchange', fullscreen.changed.fire)
