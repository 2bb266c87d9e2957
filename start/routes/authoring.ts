import router from '@adonisjs/core/services/router'
import { FOR_PAGES, access, middleware } from '#start/kernel'
import type { operation as Operation } from '#start/routes/api'
import {
  FILES_BODY,
  commentValidator,
  resolutionValidator,
  restorationValidator,
  rollbackValidator,
  sceneValidator,
} from '#validators/authoring'

const Checks = () => import('#controllers/authoring/checks_controller')
const Comments = () => import('#controllers/authoring/comments_controller')
const DryRuns = () => import('#controllers/authoring/dry_runs_controller')
const Files = () => import('#controllers/authoring/files_controller')
const Revisions = () => import('#controllers/authoring/revisions_controller')
const Stage = () => import('#controllers/play/stage_controller')
const Studies = () => import('#controllers/api/studies_controller')

const READ = { study: 'read_study' } as const
const EDIT = { study: 'edit_study' } as const

/** The part of the researchers' API that is about writing, checks, review and proof. */
// prettier-ignore
export function authoringOperations(operation: typeof Operation): void {
  const one = 'studies/:study/revisions/:revision'
  operation('GET examples', [Studies, 'examples'], 'researcher', 'List the examples that a study can start from')
  operation('GET studies/:study/files', [Files, 'index'], READ, "Read a study with its files' checksums and its problems")
  operation('PATCH studies/:study/files', [Files, 'update'], EDIT, 'Change, add or remove some of its files', { body: FILES_BODY })
  operation('GET studies/:study/revisions', [Revisions, 'index'], READ, "List a study's revisions, newest first", { query: ['approved', 'page'] })
  operation(`GET ${one}`, [Revisions, 'show'], READ, 'Read a revision')
  operation(`GET ${one}/files/*`, [Files, 'show'], READ, 'Download one of its files')
  operation(`GET ${one}/pictures/*`, [Files, 'picture'], READ, 'Get a small copy of one of its pictures')
  operation(`GET ${one}/diff`, [Revisions, 'diff'], READ, 'Compare it with the last one that was ruled on, or with another', { query: ['base'] })
  operation(`POST ${one}/dry_runs`, [DryRuns, 'store'], READ, 'Get its frames for an imagined child, and an address that plays them without saving', { body: sceneValidator })
  operation(`POST ${one}/restoration`, [Revisions, 'restore'], EDIT, 'Make it the newest again', { body: restorationValidator })
  operation(`GET ${one}/bundle.zip`, [Revisions, 'bundle'], { data: 'read' }, 'Download it with its player, log and de-identified data', { query: ['mode'] })
  operation('POST studies/:study/rollback', [Revisions, 'rollBack'], { study: 'change_status' }, 'Go back to an earlier approved revision, and deploy it', { body: rollbackValidator })
  operation('POST studies/:study/checks', [Checks, 'store'], READ, 'Queue the checks of the newest revision', { status: 202 })
  operation('GET studies/:study/checks', [Checks, 'show'], READ, "Read the newest revision's checks, or another's", { query: ['revision'] })
  operation('GET studies/:study/comments', [Comments, 'index'], READ, 'List the comments of its reviews', { query: ['page'] })
  operation('POST studies/:study/comments', [Comments, 'store'], READ, 'Comment on the study, or on a field, frame or file', { body: commentValidator, status: 201 })
  operation('PATCH studies/:study/comments/:comment', [Comments, 'update'], READ, "Resolve or reopen your own comment or, with edit_study or review_study, anyone's", { body: resolutionValidator })
  operation('GET sessions/:session/replay', [DryRuns, 'replay'], { session: 'read' }, 'Get the frames that it showed, and an address that plays them again', { query: ['frame'] })
}

function studyPages(): void {
  const [reader, editor] = [access(READ), access(EDIT)]
  router.get('/files', [Files, 'index']).use(reader)
  router.patch('/files', [Files, 'update']).use(editor)
  router.get('/revisions', [Revisions, 'list']).use(reader)
  router.get('/revisions/:revision', [Revisions, 'page']).use(reader)
  router.get('/revisions/:revision/files/*', [Files, 'show']).use(reader)
  router.get('/revisions/:revision/pictures/*', [Files, 'picture']).use(reader)
  router.post('/revisions/:revision/dry_runs', [DryRuns, 'store']).use(reader)
  router.post('/revisions/:revision/restoration', [Revisions, 'restore']).use(editor)
  router.get('/revisions/:revision/bundle.zip', [Revisions, 'bundle']).use(access({ data: 'read' }))
  router.post('/rollback', [Revisions, 'rollBack']).use(access({ study: 'change_status' }))
  router.post('/checks', [Checks, 'store']).use(reader)
  router.post('/comments', [Comments, 'store']).use(reader)
  router.post('/comments/:comment', [Comments, 'update']).use(reader)
}

router
  .group(() => {
    router.group(studyPages).prefix('/exp/studies/:study')
    const reader = access({ session: 'read' })
    router.get('/exp/sessions/:session/replay', [DryRuns, 'replayPage']).use(reader)
    router.get('/exp/sessions/:session/replay.json', [DryRuns, 'replay']).use(reader)
  })
  .use(FOR_PAGES)

// The signature in the address says who may see these.
router
  .group(() => {
    router.get('/', [Stage, 'show']).as('dry.page')
    router.get('/.script', [Stage, 'script'])
    router.get('/*', [Stage, 'show']).as('dry.file')
  })
  .prefix('/preview_experiments/:study/dry/:key')
  .use([middleware.host('play'), access('anyone')])
