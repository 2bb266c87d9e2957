import type { JsonObject } from '#protocol/json'
import { rowId } from '#protocol/jspsych'
import type { Engine } from '../engine/engine.js'

/** Sends jsPsych's rows through the outbox: each once, and again only if the script changes it. */
export class Rows {
  #sent = new WeakMap<JsonObject, { id: string; json: string }>()

  constructor(private engine: Engine) {}

  /** What an earlier load of the page saved under this id. */
  stored(id: string): JsonObject | undefined {
    return this.engine.run.log.expData[id] as JsonObject | undefined
  }

  /** Takes a row as saved, and gives it back its saved values. */
  restore(row: JsonObject): void {
    const id = rowId(row)
    this.#sent.set(row, { id, json: textOf(Object.assign(row, structuredClone(this.stored(id)))) })
  }

  save(rows: JsonObject[]): void {
    const { run } = this.engine
    this.engine.save(() => {
      for (const row of rows) {
        const [before, json] = [this.#sent.get(row), textOf(row)]
        if (before?.json === json) continue
        const id = before?.id ?? this.#freeId(rowId(row))
        this.#sent.set(row, { id, json })
        run.emit({ type: before ? 'amend' : 'frame', frame: id, data: JSON.parse(json) })
      }
    })
  }

  #freeId(stem: string): string {
    let id = stem
    for (let repeat = 1; this.stored(id); repeat++) id = `${stem}-repeat-${repeat}`
    return id
  }
}

/** One value that JSON cannot hold must not cost the rest of the row. */
function textOf(row: JsonObject): string {
  const entries = Object.entries(row).map(([key, value]) => {
    try {
      JSON.stringify(value)
      return [key, value]
    } catch {
      return [key, String(value)]
    }
  })
  return JSON.stringify(Object.fromEntries(entries))
}
