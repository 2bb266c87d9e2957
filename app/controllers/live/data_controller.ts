import { Readable } from 'node:stream'
import type { HttpContext } from '@adonisjs/core/http'
import { found, invalid } from '#app/exceptions/refusal'
import {
  FILE_TYPES,
  type FileType,
  LAYOUTS,
  tablesOf,
  textOf,
  zipEntries,
} from '#app/live/exports/files'
import { KINDS, type Kind, ValueLog } from '#app/live/exports/value_log'
import { queryText } from '#app/site/lists'
import { attachment } from '#app/storage/send_ranges'
import { zipStream } from '#app/storage/zip_stream'
import { selectionOf } from '#controllers/downloads_controller'
import { FIELD_NAME } from '#protocol/live/outline'
import { queryChoice } from '#validators/session'

const TYPES = {
  csv: 'text/csv; charset=utf-8',
  jsonl: 'application/jsonl; charset=utf-8',
  zip: 'application/zip',
}

/** The values of one cohort, or of all of a study's. */
export default class LiveDataController {
  async zip(ctx: HttpContext): Promise<void> {
    const type = queryChoice(ctx.request, 'filetype', FILE_TYPES)
    const by = groupingOf(ctx) ?? (ctx.cohort ? undefined : 'round')
    const log = await logFor(ctx, true)
    offer(ctx, log, 'live', 'zip', zipStream(zipEntries(log, type, by)))
  }

  /** One file of the zip. */
  async table(ctx: HttpContext): Promise<void> {
    const [, path, type] = found(/\/exports\/(.+)\.(csv|jsonl)\/?$/.exec(ctx.request.url()))
    const log = await logFor(ctx, true)
    const table = found(tablesOf(log, 'round').get(path))
    offer(ctx, log, path.replace('/', '-'), type as FileType, textOf(table(), type as FileType))
  }

  async lines(ctx: HttpContext): Promise<void> {
    const format = queryChoice(
      ctx.request,
      'format',
      Object.keys(LAYOUTS) as (keyof typeof LAYOUTS)[]
    )
    const by = groupingOf(ctx)
    const log = await logFor(ctx, false)
    async function* all(): AsyncGenerator<string> {
      for (const kind of Object.keys(KINDS) as Kind[])
        yield* textOf(LAYOUTS[format](log, kind, by), 'jsonl')
    }
    offer(ctx, log, format, 'jsonl', all())
  }

  /** The writes after a time, as a list. */
  async since(ctx: HttpContext): Promise<void> {
    const since = Number(queryText(ctx.request, 'since'))
    if (Number.isNaN(since)) throw invalid('"since" has to be seconds since 1970.', 'since')
    const log = await logFor(ctx, true)
    async function* list(): AsyncGenerator<string> {
      let separator = ''
      yield '{"data":['
      for (const kind of Object.keys(KINDS) as Kind[]) {
        for await (const rows of LAYOUTS.ultralong(log, kind).rows) {
          const later = rows.filter((row) => Number(row['!time']) > since)
          if (!later.length) continue
          yield separator + JSON.stringify(later).slice(1, -1)
          separator = ','
        }
      }
      yield '],"next":null}'
    }
    ctx.response.header('content-type', 'application/json; charset=utf-8')
    ctx.response.stream(Readable.from(list(), { objectMode: false }))
  }
}

function logFor(ctx: HttpContext, filters: boolean): Promise<ValueLog> {
  const chosen = queryChoice(ctx.request, 'filters', [String(filters), String(!filters)])
  return ValueLog.of(selectionOf(ctx), ctx.cohort, chosen === 'true')
}

function groupingOf({ request }: HttpContext): string | undefined {
  const by = queryText(request, 'gvar')
  if (by && !FIELD_NAME.test(by))
    throw invalid('"gvar" has to be the name of one value, such as round.', 'gvar')
  return by || undefined
}

function offer(
  ctx: HttpContext,
  log: ValueLog,
  what: string,
  type: keyof typeof TYPES,
  content: AsyncIterable<string | Uint8Array>
): void {
  const { response, cohort, mode } = ctx
  const stem = cohort?.name ?? `${selectionOf(ctx).fileStem}${mode === 'live' ? '' : `_${mode}`}`
  const name = `${stem}_${what}${log.hasLabels ? '-identifiable' : ''}.${type}`
  response.header('content-type', TYPES[type]).header('content-disposition', attachment(name))
  response.stream(
    content instanceof Readable ? content : Readable.from(content, { objectMode: false })
  )
}
