import type { HttpContext } from '@adonisjs/core/http'
import { dryRun, replay } from '#app/dry_runs/scenes'
import { playerUrl } from '#app/site/addresses'
import { queryText } from '#app/site/lists'
import { findRevision } from '#app/studies/review'
import type { DryRun } from '#protocol/dry_run'
import { sceneValidator } from '#validators/authoring'

export default class DryRunsController {
  async store({ request, study, params }: HttpContext): Promise<DryRun> {
    const revision = await findRevision(study, params.revision)
    return dryRun(study, revision, await request.validateUsing(sceneValidator))
  }

  replay({ request, study, studySession }: HttpContext): Promise<DryRun> {
    return replay(study, studySession, queryText(request, 'frame'))
  }

  replayPage(ctx: HttpContext): Promise<string> {
    letPreviewIn(ctx)
    return ctx.view.render('sessions/replay', { studySession: ctx.studySession })
  }
}

/** Lets this one page hold the study's preview, which keeps its own origin, in a frame. */
export function letPreviewIn({ response, study }: HttpContext): void {
  const policy = String(response.getHeader('content-security-policy'))
  const { origin } = new URL(playerUrl(study.uuid, 'preview'))
  response.header('content-security-policy', `${policy.replace(/;\s*$/, '')}; frame-src ${origin}`)
}
