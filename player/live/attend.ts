import { LiveLine } from '#protocol/live/line'
import type { Engine } from '../engine/engine.js'

let line: LiveLine | undefined

/** Stays connected from the first frame to the last, so that a group can tell who is still there. */
export function attend(engine: Engine): LiveLine {
  if (line) return line
  const { session, briefing } = engine.connection
  const address = `${location.origin.replace('http', 'ws')}/play/v1/sessions/${session.id}/live`
  const made = (line = new LiveLine(() => new WebSocket(address), session.token))
  // The browser robot of `studyhall simulate` reads the page from here.
  if (briefing.mode !== 'live') Object.assign(window, { studyhallLive: made })

  made.listen((message) => {
    if (message?.type === 'reload') engine.reload()
    if (!made.refusal || engine.frame?.kind !== 'exp-live') return
    const elsewhere = 'This session has been taken up in another browser. Please go on there.'
    void engine.stall(new Error(made.refusal.elsewhere ? elsewhere : made.refusal.reason))
  })
  const stop = engine.changed.listen(() => {
    if (engine.frame?.type !== 'EXIT' && engine.screen.name !== 'saving') return
    stop()
    const { globalEvents, frames, position } = engine.run.log
    const early = globalEvents.some(({ exitType }) => exitType === 'manualInterrupt')
    if (early || !frames.slice(position).some(({ kind }) => kind === 'exp-live'))
      engine.hold(made.send({ type: 'leave', early }))
  })
  return made
}
