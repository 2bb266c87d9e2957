import { Readable } from 'node:stream'
import type { HttpContext } from '@adonisjs/core/http'
import { found } from '#app/exceptions/refusal'
import { tableCsv, tablesIn } from '#app/exports/tables'
import { attachment } from '#app/storage/send_ranges'
import { selectionOf } from '#controllers/downloads_controller'

/** The tables that a study's own frames declare. */
export default class TablesController {
  async list(ctx: HttpContext): Promise<{ data: string[]; next: null }> {
    const tables = await tablesIn(selectionOf(ctx))
    return { data: [...tables.keys()].map((name) => `${name}.csv`).sort(), next: null }
  }

  async index(ctx: HttpContext): Promise<string> {
    const { data } = await this.list(ctx)
    return ctx.view.render('sessions/tables', { names: data })
  }

  async show(ctx: HttpContext): Promise<void> {
    const selection = selectionOf(ctx)
    const name = String(ctx.params.name).replace(/\.csv$/, '')
    const columns = found((await tablesIn(selection)).get(name))
    ctx.response
      .header('content-type', 'text/csv; charset=utf-8')
      .header('content-disposition', attachment(`${name}.csv`))
    ctx.response.stream(
      Readable.from(tableCsv(selection, name, [...columns]), { objectMode: false })
    )
  }
}
