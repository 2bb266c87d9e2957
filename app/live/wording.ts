// How the researchers' pages put what a cohort's monitor and log say.
import type { LogRow, Status } from '#app/live/monitor'

/** Each with the tone of its badge. */
export const STATUSES: Record<Status, [words: string, tone: string]> = {
  free: ['free', ''],
  not_started: ['not started', ''],
  other_frames: ['on other frames', 'busy'],
  playing: ['on a page', 'busy'],
  waiting: ['waiting', 'warn'],
  fault: ['stopped by an error', 'bad'],
  finished: ['finished', 'good'],
  waited_too_long: ['waited too long', 'bad'],
  group_too_small: ['group too small', 'bad'],
  dropped_out: ['dropped out', 'bad'],
  left: ['left', 'bad'],
  ended: ['sent out', 'bad'],
}

function some(numbers: unknown): string {
  const all = numbers as number[]
  const listed = all.slice(0, 12).map((number) => `#${number}`)
  return listed.join(', ') + (all.length > 12 ? ` and ${all.length - 12} more` : '')
}

export function describeEvent({ action, seat, user, extra }: LogRow): string {
  const who = extra.seats ? some(extra.seats) : `#${seat}`
  const where = extra.page ? ` on ${extra.page}` : ''
  const place = `${extra.file}${extra.line ? `, line ${extra.line}` : ''}`
  const words: Record<string, string> = {
    fault: `A hook failed${seat ? ` for ${who}` : ''}${where}. ${place}: ${extra.message}`,
    grouped: `${who} became group ${extra.group}`,
    topped_up: `${who} joined group ${extra.group}`,
    released: `${who} passed ${extra.page}`,
    exit: `${who} went out${where}: ${STATUSES[extra.reason as Status]?.[0]}`,
    returned: `${who} came back`,
    dropout: user ? `${user} counted ${who} as dropped out` : `${who} dropped out${where}`,
    advance: `${user} advanced ${who}`,
    revert: `${user} moved ${who} back`,
    end: `${user} sent ${who} out`,
    reload: `${user} reloaded ${who}`,
    timeout: `${user} moved the deadline of ${who} by ${extra.delta} s`,
    message: `${user} told ${who}: ${extra.message}`,
    group: `${user} ${extra.how === 'reset' ? 'ungrouped' : 'regrouped'} ${who}`,
    fields: `${user} set ${extra.fields} of ${who}`,
    settings: `${user} changed the settings`,
    initialize: `${user} initialised ${who || 'the cohort'}`,
    new_cohort: `${user} ran newCohort`,
    new_session: `${user} ran newSession for ${who}`,
  }
  return words[action]
}

/** Such as 2:05. */
export function span(from: string | number, to: string | number): string {
  const seconds = Math.max(Math.round((+new Date(to) - +new Date(from)) / 1000), 0)
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`
}
