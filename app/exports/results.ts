import { DateTime } from 'luxon'
import { type Outline, outlinesOf } from '#app/exports/outlines'
import type { Selection } from '#app/exports/selection'
import { logOf } from '#app/sessions/logs'
import { siteDay } from '#app/site/clock'
import { daysBetween } from '#protocol/ages'
import { isObject } from '#protocol/json'
import { exitAnswers } from '#protocol/session_log'

const MOST_BARS = 24

export interface Bar {
  label: string
  started: number
  completed: number
}

/** The figures of a study's Results page. */
export interface Results {
  started: number
  completed: number
  recruitment: { unit: string; bars: Bar[] }
  ages: { unit: string; bars: Bar[] }
  conditions: { name: string; bars: Bar[] }[]
  /** The last frame saved by those who stopped, or who left early for the exit survey. */
  departures: Bar[]
}

/** Sessions counted under keys. */
class Tally<Key> extends Map<Key, Omit<Bar, 'label'>> {
  add(key: Key, { started, completed }: Omit<Bar, 'label'>): void {
    const before = this.get(key) ?? { started: 0, completed: 0 }
    this.set(key, { started: before.started + started, completed: before.completed + completed })
  }

  bars(): Bar[] {
    const bars = [...this].map(([key, counts]) => ({ label: String(key), ...counts }))
    const commonest = bars.sort((a, b) => b.started - a.started).slice(0, MOST_BARS)
    return commonest.sort((a, b) => a.label.localeCompare(b.label, 'en', { numeric: true }))
  }
}

export async function resultsOf(selection: Selection): Promise<Results> {
  const [days, ages, departures] = [new Tally<number>(), new Tally<number>(), new Tally<string>()]
  const conditions = new Map<string, Tally<string>>()
  const totals = { started: 0, completed: 0 }
  for await (const outline of outlinesOf(selection)) {
    const counts = { started: 1, completed: Number(Boolean(outline.completed)) }
    const day = siteDay(outline.created_at)
    totals.started++
    totals.completed += counts.completed
    days.add(daysBetween('1970-01-01', day), counts)
    if (outline.birthday) ages.add(daysBetween(outline.birthday, day), counts)
    for (const [id, value] of Object.entries(outline.log.conditions)) {
      const name = id.replace(/^\d+-/, '')
      if (!conditions.has(name)) conditions.set(name, new Tally())
      conditions.get(name)!.add(conditionLabel(value), counts)
    }
    const frame = await departureOf(outline, selection)
    if (frame) departures.add(frame, counts)
  }
  return {
    ...totals,
    recruitment: binned(
      days,
      [
        [1, 'day'],
        [7, 'week'],
        [28, 'four weeks'],
        [182, 'half year'],
      ],
      (from) =>
        DateTime.fromMillis(from * 86_400_000, { zone: 'utc', locale: 'en-GB' }).toFormat(
          'd LLL yy'
        )
    ),
    ages: binned(
      ages,
      [
        [30, 'months'],
        [90, 'months'],
        [365, 'years'],
        [1825, 'years'],
      ],
      (from, width) => String(from / (width < 365 ? 30 : 365))
    ),
    conditions: [...conditions]
      .slice(0, MOST_BARS)
      .map(([name, tally]) => ({ name, bars: tally.bars() })),
    departures: departures.bars(),
  }
}

function conditionLabel(value: unknown): string {
  if (isObject(value) && value.conditionNum !== undefined)
    return `Set ${JSON.stringify(value.conditionNum)}`
  return (typeof value === 'string' ? value : JSON.stringify(value)).slice(0, 80)
}

async function departureOf(outline: Outline, selection: Selection): Promise<string | null> {
  const none = 'Before the first frame'
  if (!outline.log.globalEvents.some(({ exitType }) => exitType === 'manualInterrupt'))
    return outline.completed || selection.study.details.external_url
      ? null
      : (outline.last_frame ?? none)
  const session = await selection.rows().where('id', outline.id).first()
  const log = session && (await logOf(session))
  return log?.sequence.findLast((id) => !exitAnswers(log.expData[id])) ?? none
}

/** In the narrowest of the widths that fits, with the empty bins kept. */
function binned(
  tally: Tally<number>,
  widths: [number, string][],
  label: (from: number, width: number) => string
): { unit: string; bars: Bar[] } {
  const keys = [...tally.keys()].sort((a, b) => a - b)
  const [width, unit] =
    widths.find(([size]) => (keys.at(-1)! - keys[0]) / size < MOST_BARS - 1) ?? widths.at(-1)!
  const bins = new Tally<number>()
  const binOf = (key: number): number => Math.floor(key / width)
  for (let bin = binOf(keys[0]); bin <= binOf(keys.at(-1)!); bin++)
    bins.add(bin, { started: 0, completed: 0 })
  for (const [key, counts] of tally) bins.add(binOf(key), counts)
  return {
    unit,
    bars: [...bins].map(([bin, counts]) => ({ label: label(bin * width, width), ...counts })),
  }
}
