import { Signal } from './signal.js'

export const fullscreen = {
  changed: new Signal(),

  get active(): boolean {
    return Boolean(document.fullscreenElement)
  },

  /** Browsers refuse this unless it follows a click. The frame then shows a button for it. */
  enter(): void {
    if (!this.active) document.documentElement.requestFullscreen?.().catch(() => {})
  },

  leave(): void {
    if (this.active) document.exitFullscreen().catch(() => {})
  },
}

document.addEventListener('fullscreenchange', fullscreen.changed.fire)
