import { Readable } from 'node:stream'
import type { HttpContext } from '@adonisjs/core/http'
import { found } from '#app/exceptions/refusal'
import { GENERATED_FILES, generatedEntries } from '#app/exports/generated_files'
import { HUMAN_DATA_FILES, HumanData } from '#app/exports/human_data'
import { SESSION_TABLE } from '#app/exports/table_rows'
import { showsQuery, tableCsv, tablesIn } from '#app/exports/tables'
import { attachment } from '#app/storage/send_ranges'
import { zipStream } from '#app/storage/zip_stream'
import { selectionOf } from '#controllers/downloads_controller'

/** The tables that frames declare, and the other files of tasks and trial lists. */
export default class TablesController {
  async list(ctx: HttpContext): Promise<{ data: string[]; next: null }> {
    return { data: fileNames(await tablesIn(selectionOf(ctx))), next: null }
  }

  async index(ctx: HttpContext): Promise<string> {
    const [humanData, further] = [new HumanData(), new Set<string>()]
    const tables = await tablesIn(selectionOf(ctx), (record) => {
      if (humanData.empty) humanData.add(record)
      if (record.log.files.length) further.add(GENERATED_FILES)
    })
    const others = [...(humanData.empty ? [] : HUMAN_DATA_FILES), ...further]
    return ctx.view.render('sessions/tables', { names: fileNames(tables), others })
  }

  async show(ctx: HttpContext): Promise<void> {
    const selection = selectionOf(ctx)
    const name = String(ctx.params.name).replace(/\.csv$/, '')
    const columns = found((await tablesIn(selection)).get(name))
    const identifies = name === SESSION_TABLE && showsQuery(selection)
    offer(ctx, `${name}${identifies ? '-identifiable' : ''}.csv`, 'text/csv; charset=utf-8')
    ctx.response.stream(
      Readable.from(tableCsv(selection, name, [...columns]), { objectMode: false })
    )
  }

  async humanData(ctx: HttpContext): Promise<void> {
    const name = found(HUMAN_DATA_FILES.find((file) => ctx.route!.pattern.endsWith(file)))
    const data = new HumanData()
    for await (const record of selectionOf(ctx).records()) data.add(record)
    offer(ctx, name, 'application/json; charset=utf-8')
    ctx.response.send(data.text(name))
  }

  async generated(ctx: HttpContext): Promise<void> {
    const zip = zipStream(generatedEntries(selectionOf(ctx)))
    offer(ctx, GENERATED_FILES, 'application/zip')
    ctx.response.stream(zip)
  }
}

function fileNames(tables: Map<string, unknown>): string[] {
  return [...tables.keys()].map((name) => `${name}.csv`).sort()
}

function offer({ response }: HttpContext, name: string, type: string): void {
  response.header('content-type', type).header('content-disposition', attachment(name))
}
