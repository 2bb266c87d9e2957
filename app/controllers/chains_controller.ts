import { Readable } from 'node:stream'
import type { HttpContext } from '@adonisjs/core/http'
import { ASSET_CHOICES, assetEntries } from '#app/assets/listing'
import { inWords, pathsOf, summaryOf } from '#app/chains/overview'
import { ChainReading } from '#app/chains/reading'
import { CHAIN_FILES, chainCsv, reasonFor } from '#app/chains/tables'
import { found } from '#app/exceptions/refusal'
import { pageOf, queryText } from '#app/site/lists'
import { attachment } from '#app/storage/send_ranges'
import { zipStream } from '#app/storage/zip_stream'
import { selectionOf } from '#controllers/downloads_controller'
import ChainNode from '#models/chain_node'
import { queryChoice } from '#validators/session'

export default class ChainsController {
  async index(ctx: HttpContext): Promise<object> {
    const reading = await ChainReading.of(selectionOf(ctx))
    return {
      data: await Promise.all(reading.tasks.map((task) => summaryOf(reading, task))),
      next: null,
    }
  }

  async page(ctx: HttpContext): Promise<string> {
    const reading = await ChainReading.of(selectionOf(ctx))
    // Of a draft's task, the newest run.
    const tasks = [...new Map(reading.tasks.map((task) => [task.name, task])).values()]
    const task = tasks.find(({ name }) => name === queryText(ctx.request, 'task')) ?? tasks[0]
    if (!task) return ctx.view.render('chains/index', {})
    const page = await pageOf(reading.chains(task).orderBy('id'), ctx.request, 25)
    return ctx.view.render('chains/index', {
      ...{ tasks, page, files: CHAIN_FILES, summary: await summaryOf(reading, task) },
      paths: await pathsOf(reading, task, page.data),
    })
  }

  async chain(ctx: HttpContext): Promise<string> {
    const reading = await ChainReading.of(selectionOf(ctx))
    const chains = await Promise.all(
      reading.tasks.map((task) => reading.chains(task).where('id', ctx.params.chain).first())
    )
    const chain = found(chains.find(Boolean))
    const task = reading.tasks[chains.indexOf(chain)]
    const page = await pageOf(
      ChainNode.query().where('chain_id', chain.id).orderBy('id'),
      ctx.request
    )
    const trials = await reading
      .trials(task)
      .whereIn(
        'node_id',
        page.data.map(({ id }) => id)
      )
      .orderBy('id')
      .limit(1000)
    const nodes = page.data.map((node) => {
      const withheld = reading.withholds(node)
      return {
        ...{ degree: node.degree, failed: node.failed && reasonFor(node.failed, withheld) },
        words: withheld ? null : inWords(node.definition),
        trials: trials
          .filter(({ nodeId }) => nodeId === node.id)
          .map(({ sessionId, answeredAt, answer, failed, repeatOf }) => ({
            ...{ session: reading.sessions.get(sessionId), failed, repeatOf },
            words: answeredAt ? inWords(reading.selection.redact(answer)) : null,
          })),
      }
    })
    const [path] = await pathsOf(reading, task, [chain])
    return ctx.view.render('chains/show', { task, chain, page, nodes, path })
  }

  async table(ctx: HttpContext): Promise<void> {
    const name = found(CHAIN_FILES.find((file) => file === `chains/${ctx.params.name}`))
    const reading = await ChainReading.of(selectionOf(ctx))
    ctx.response
      .header('content-type', 'text/csv; charset=utf-8')
      .header('content-disposition', attachment(ctx.params.name))
    ctx.response.stream(Readable.from(chainCsv(reading, name), { objectMode: false }))
  }

  async assets(ctx: HttpContext): Promise<void> {
    const which = queryChoice(ctx.request, 'assets', ASSET_CHOICES)
    const personal = queryChoice(ctx.request, 'personal', ['false', 'true']) === 'true'
    const reading = await ChainReading.of(selectionOf(ctx))
    ctx.response.header('content-type', 'application/zip')
    ctx.response.header(
      'content-disposition',
      attachment(`assets${personal ? '-identifiable' : ''}.zip`)
    )
    ctx.response.stream(zipStream(assetEntries(reading, { which, personal }), { store: true }))
  }
}
