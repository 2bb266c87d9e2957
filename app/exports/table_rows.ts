import { FRAMES } from '#protocol/frames/index'
import { type JsonObject, dictionary, isObject } from '#protocol/json'
import type { SessionLog } from '#protocol/session_log'
import { TABLE_NAME } from '#protocol/timeline/check_timeline'
import { parametersOf } from '#protocol/timeline/parameters'
import { type FrameRecord, recordOf } from '#protocol/timeline/records'

export const SESSION_TABLE = 'session'

export interface TableRow {
  table: string
  /** Absent from the tables that have one row for a session. */
  frame?: string
  values: JsonObject
}

/** Marks that a reader of any table has to see, under their column names. */
const MARKS = { answeredBy: 'answered_by', simulated: 'simulated', saveFailed: 'save_failed' }

/** One session's rows in every table. `redact` takes out what the reader has not asked for. */
export function rowsOf(
  log: SessionLog,
  redact: (data: unknown) => unknown,
  held?: JsonObject
): TableRow[] {
  const rows: TableRow[] = []
  const session = new SessionRow(log, held)
  const seen = new Set<string>()
  log.sequence.forEach((frame, place) => {
    const data = redact(log.expData[frame])
    if (!isObject(data) || seen.has(frame)) return
    seen.add(frame)
    const record = recordOf(log, place, frame, data)
    const marks = Object.entries(MARKS).filter(([key]) => key in data)
    const added = {
      ...record.metadata,
      ...Object.fromEntries(marks.map(([key, column]) => [column, data[key]])),
    }
    // The table of a study's own kind has the columns that the kind gave it, and no others.
    const lead =
      isObject(data.table) && data.csv === undefined ? added : { ...timesOf(record), ...added }
    for (const [table, made] of tablesOf(data, record)) {
      if (table === SESSION_TABLE)
        session.add(
          record.name,
          made.map((row) => ({ ...added, ...row }))
        )
      else for (const row of made) rows.push({ table, frame, values: { ...lead, ...row } })
    }
  })
  for (const [when, values] of Object.entries(log.traits))
    rows.push({ table: `participant_${when}`, values })
  return session.wanted ? [{ table: SESSION_TABLE, values: session.values }, ...rows] : rows
}

function timesOf({
  index,
  trialNumber,
  start,
  end,
  duration,
  type,
  name,
}: FrameRecord): JsonObject {
  return {
    ...{ trial_index: Number.isNaN(index) ? null : index, trial_trialNumber: trialNumber },
    ...{
      trial_start: start,
      trial_end: end,
      trial_duration: duration,
      trial_type: type,
      trial_name: name,
    },
  }
}

/** `csv` changes where a frame's rows go, and never how they are made. */
function tablesOf(data: JsonObject, record: FrameRecord): [string, JsonObject[]][] {
  const own = isObject(data.table) ? data.table : undefined
  const usual = own ? own.kind : FRAMES.get(record.type)?.table?.name
  const names = data.csv === undefined ? [usual] : [data.csv].flat()
  const made = (): unknown => (own ? own.rows : declaredRows(data, record))
  const tables = new Map<unknown, unknown>([
    ...names.filter(Boolean).map((name) => [name, made()] as const),
    ...Object.entries(isObject(data.tables) ? data.tables : {}),
  ])
  // A name becomes a file's, and a player can send anything.
  return [...tables].flatMap(([name, rows]) =>
    typeof name === 'string' && TABLE_NAME.test(name)
      ? [[name, [rows].flat().filter(isObject)]]
      : []
  )
}

function declaredRows(data: JsonObject, { type, name, responseData }: FrameRecord): JsonObject[] {
  try {
    const rows = FRAMES.get(type)?.table?.rows?.(data) ?? [responseData]
    return 'slides' in data && rows[0] !== responseData
      ? rows.map((row) => ({ block: name, ...row }))
      : rows
  } catch {
    // Data of another shape than its kind declares still gets a row.
    return [responseData]
  }
}

/** No value takes another's column: a name that comes again gets a number. */
class SessionRow {
  readonly values = dictionary<unknown>()
  wanted: boolean
  #uses = new Map<string, number>()

  constructor({ arrival, sessionData, conditions, completed }: SessionLog, held?: JsonObject) {
    this.wanted = Boolean(arrival) || Object.keys(sessionData).length > 0
    const flow = Object.values(conditions).find((record) => isObject(record) && 'seq_id' in record)
    this.#put('', { ...sessionData })
    this.#put('', { completed, userAgent: arrival?.userAgent, ...(flow as JsonObject) })
    this.#put('url_', parametersOf(held, arrival))
  }

  add(name: string, rows: JsonObject[]): void {
    this.wanted = true
    for (const row of rows) {
      const uses = (this.#uses.get(name) ?? 0) + 1
      this.#uses.set(name, uses)
      this.#put(uses > 1 ? `${name}_${uses}_` : `${name}_`, row)
    }
  }

  #put(prefix: string, values: JsonObject): void {
    for (const [key, value] of Object.entries(values)) {
      let column = prefix + key
      while (column in this.values) column += '_2'
      this.values[column] = value
    }
  }
}
