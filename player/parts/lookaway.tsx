import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { LookawayData, LookawayParameters } from '#protocol/frames/infant_control'
import type { CommonParameters } from '#protocol/frames/parameters'
import type { Frame } from '../engine/frame.js'
import { useElapsed, useStart, useWhen, useWindowEvent } from './hooks.js'
import { Media } from './media.js'

interface Props {
  frame: Frame<CommonParameters & LookawayParameters, LookawayData>
  /** The stimulus has appeared. */
  started: boolean
}

/** The parent holds a key while the child looks away. Enough of that ends the trial. */
export function Lookaway({ frame, started }: Props): VNode {
  const given = frame.parameters
  const [away, setAway] = useState(false)
  const [measuring, setMeasuring] = useState(false)
  const clock = useRef({ since: 0, away: 0, awaySince: 0, over: false }).current
  const due = useElapsed(given.measurementPeriodDelay * 1000, started)
  const awayMs = (): number => clock.away + (clock.awaySince && performance.now() - clock.awaySince)

  function settle(reason: LookawayData['trialEndReason']): void {
    if (clock.over) return
    clock.over = true
    const looked = clock.since && performance.now() - clock.since - awayMs()
    Object.assign(frame.data, {
      trialEndReason: reason,
      totalLookingTime: Math.round(looked) / 1000,
    })
    if (clock.since) frame.event('parentControlPeriodEnd')
  }

  function end(event: string, reason: LookawayData['trialEndReason']): void {
    frame.event(event)
    settle(reason)
    frame.next()
  }

  function look(isAway: boolean): void {
    if (isAway === away || clock.over) return
    frame.event(isAway ? 'lookawayStart' : 'lookawayEnd')
    setAway(isAway)
  }

  useStart(() => frame.leaving.listen(() => settle('ceiling')))
  // A pause takes this component away before the frame is left.
  useLayoutEffect(() => () => settle('pause'), [])
  useWhen(due && !away && !measuring, () => {
    clock.since = performance.now()
    frame.event('parentControlPeriodStart')
    setMeasuring(true)
  })
  useLayoutEffect(() => {
    if (!measuring || !away) return undefined
    clock.awaySince = performance.now()
    const allowed =
      given.lookawayThreshold * 1000 - (given.lookawayType === 'continuous' ? 0 : clock.away)
    const timer = setTimeout(() => end('lookawayEndedTrial', 'lookaway'), allowed)
    return () => {
      clearTimeout(timer)
      Object.assign(clock, { away: awayMs(), awaySince: 0 })
    }
  }, [measuring, away])

  const is = (key: string, event: KeyboardEvent): boolean =>
    Boolean(key) && event.key.toLowerCase() === key.toLowerCase()
  useWindowEvent('keydown', (event) => is(given.lookawayKey, event) && look(true))
  useWindowEvent('keyup', (event) => {
    if (is(given.lookawayKey, event)) look(false)
    else if (is(given.endTrialKey, event) && due && !clock.over)
      end('parentEndedTrial', 'parentEnded')
  })
  useWindowEvent('pointerdown', () => given.lookawayKey === 'mouse' && look(true))
  useWindowEvent('pointerup', () => given.lookawayKey === 'mouse' && look(false))

  return (
    <>
      {away && (
        <Media
          autoplay
          loop
          volume={given.lookawayToneVolume}
          sources={frame.assets.audio(given.lookawayTone)}
        />
      )}
      {given.showLookawayVisualGuide && measuring && <div class={away ? 'guide away' : 'guide'} />}
    </>
  )
}
