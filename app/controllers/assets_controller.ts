import { createReadStream } from 'node:fs'
import type { HttpContext } from '@adonisjs/core/http'
import { usageOf } from '#app/assets/usage'
import { found, invalid } from '#app/exceptions/refusal'
import { queryText } from '#app/site/lists'
import { blobKey } from '#app/storage/blobs'
import { headersOf } from '#app/storage/file_headers'
import { sendInert } from '#app/storage/send_ranges'
import { studyStore } from '#app/storage/store'
import type { FileChanges } from '#app/studies/file_changes'
import { updateStudy } from '#app/studies/save'
import { done, saved, studyPath } from '#controllers/pages/forms'

const ON_A_PAGE = 48
const PREVIEWED = /^(image|audio|video)\//

/** The files that ship with a study. */
export default class AssetsController {
  async index({ study }: HttpContext): Promise<object> {
    const { shipped, missing } = await usageOf(study.revision)
    return { data: shipped, missing, next: null }
  }

  async page({ study, request, view }: HttpContext): Promise<string> {
    const { shipped, missing } = await usageOf(study.revision)
    const [words, unused] = [
      queryText(request, 'q').toLowerCase(),
      queryText(request, 'show') === 'unused',
    ]
    const matching = shipped.filter(
      ({ path, used }) => path.toLowerCase().includes(words) && !(unused && used)
    )
    const number = Math.max(Number.parseInt(queryText(request, 'page')) || 1, 1)
    const link = (page: number): string =>
      `?${new URLSearchParams({ ...request.qs(), page: String(page) })}`
    const data = matching
      .slice((number - 1) * ON_A_PAGE, number * ON_A_PAGE)
      .map((file) => ({ ...file, medium: PREVIEWED.exec(headersOf(file.path).contentType)?.[1] }))
    return view.render('assets/index', {
      ...{
        missing,
        unused,
        total: shipped.length,
        idle: shipped.filter(({ used }) => !used).length,
      },
      page: {
        data,
        previous: number > 1 && link(number - 1),
        next: matching.length > number * ON_A_PAGE && link(number + 1),
      },
    })
  }

  preview(ctx: HttpContext): void {
    const path = `assets/${ctx.params['*'].join('/')}`.normalize('NFC')
    const { contentType } = headersOf(path)
    const { sha256, size } = found(
      PREVIEWED.test(contentType) ? ctx.study.revision.files[path] : null
    )
    sendInert(ctx, {
      type: contentType,
      store: studyStore,
      parts: [{ key: blobKey(sha256), size }],
    })
  }

  async store(ctx: HttpContext): Promise<void> {
    const { request } = ctx
    const files = request.files('files')
    if (!files.length) throw invalid('Choose or drop at least one file.', 'files')
    const folder = String(request.input('folder', ''))
      .trim()
      .replace(/^\/*(assets(\/|$))?|\/+$/gi, '')
    // A browser sends a file's name without its folder, so a dropped folder's paths come beside them.
    const paths = String(request.input('paths', '')).split(/\r?\n/)
    const changes: FileChanges = new Map(
      files.map(({ clientName, size, tmpPath }, index) => [
        ['assets', folder, (paths.length === files.length && paths[index]) || clientName]
          .filter(Boolean)
          .join('/'),
        { size, open: async () => createReadStream(tmpPath!) },
      ])
    )
    await change(ctx, changes)
  }

  async destroy(ctx: HttpContext): Promise<void> {
    const path = String(ctx.request.input('path'))
    found(path.startsWith('assets/') ? ctx.study.revision.files[path] : null)
    await change(ctx, new Map([[path, null]]))
  }
}

async function change(ctx: HttpContext, changes: FileChanges): Promise<void> {
  const { study, user } = ctx
  const after = await updateStudy(
    study,
    { fields: {}, edits: { before: study.revision.files, changes } },
    user
  )
  done(ctx, studyPath(study, 'assets/'), saved(study, after))
}
