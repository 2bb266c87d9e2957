import router from '@adonisjs/core/services/router'
import { FOR_PAGES, access, middleware } from '#start/kernel'
import { participantPages } from '#start/routes/participants'

const Accesses = () => import('#controllers/accesses_controller')
const Contact = () => import('#controllers/contact_controller')
const Results = () => import('#controllers/results_controller')
const SecondStep = () => import('#controllers/pages/second_step_controller')
const Tokens = () => import('#controllers/tokens_controller')
const Admin = () => import('#controllers/pages/admin_controller')
const Archives = () => import('#controllers/archives_controller')
const Builds = () => import('#controllers/pages/builds_controller')
const Consent = () => import('#controllers/pages/consent_controller')
const Downloads = () => import('#controllers/downloads_controller')
const Jobs = () => import('#controllers/pages/jobs_controller')
const Eligibility = () => import('#controllers/eligibility_controller')
const LabMembers = () => import('#controllers/pages/lab_members_controller')
const Labs = () => import('#controllers/pages/labs_controller')
const Sessions = () => import('#controllers/pages/sessions_controller')
const Studies = () => import('#controllers/pages/studies_controller')
const Tables = () => import('#controllers/tables_controller')
const Team = () => import('#controllers/pages/team_controller')
const Transitions = () => import('#controllers/pages/transitions_controller')

const anyone = access('anyone')
const researcher = access('researcher')
const reader = access({ study: 'read_study' })

function security(): void {
  const signedIn = access('signed_in')
  // Whoever has shown a password is not signed in until they have shown a code.
  router.get('/2fa-login', [SecondStep, 'ask']).use(anyone)
  router.post('/2fa-login', [SecondStep, 'check']).use(anyone)
  router.get('/2fa-setup', [SecondStep, 'show']).use(signedIn)
  router.post('/2fa-setup', [SecondStep, 'enable']).use(signedIn)
  router.post('/2fa-setup/recovery-codes', [SecondStep, 'renew']).use(researcher)
  router.post('/2fa-setup/off', [SecondStep, 'disable']).use(researcher)
  router.get('/account/tokens', [Tokens, 'index']).use(researcher)
  router.post('/account/tokens', [Tokens, 'store']).use(researcher)
  router.delete('/account/tokens/:token', [Tokens, 'destroy']).use(researcher)
}

function labs(): void {
  const member = access({ lab: 'any_researcher' })
  const manager = access({ lab: 'manage_members' })
  router.get('/', [Labs, 'index']).use(researcher)
  router.get('/create', [Labs, 'create']).use(researcher)
  router.post('/create', [Labs, 'store']).use(researcher)
  router.get('/:lab', [Labs, 'show']).use(member)
  router.get('/:lab/edit', [Labs, 'edit']).use(access({ lab: 'edit_lab' }))
  router.post('/:lab/edit', [Labs, 'update']).use(access({ lab: 'edit_lab' }))
  router.get('/:lab/members', [LabMembers, 'index']).use(access({ lab: 'read_members' }))
  router.post('/:lab/members', [LabMembers, 'store']).use(manager)
  router.delete('/:lab/members', [LabMembers, 'destroy']).use(manager)
  router.delete('/:lab/membership', [LabMembers, 'leave']).use(member)
  router.post('/:lab/requests', [LabMembers, 'ask']).use(member)
  router.delete('/:lab/requests', [LabMembers, 'decline']).use(manager)
}

function studies(): void {
  const editor = access({ study: 'edit_study' })
  router.get('/', [Studies, 'index']).use(researcher)
  router.get('/create', [Studies, 'create']).use(researcher)
  router.post('/create', [Studies, 'store']).use(researcher)
  router.get('/:study', [Studies, 'show']).use(reader)
  router.get('/:study/edit', [Studies, 'edit']).use(editor)
  router.post('/:study/edit', [Studies, 'update']).use(editor)
  router.get('/:study/eligibility', [Eligibility, 'show']).use(reader)
  router.post('/:study/eligibility', [Eligibility, 'update']).use(editor)
  router.get('/:study/design', [Studies, 'design']).use(reader)
  router.post('/:study/design', [Studies, 'updateDesign']).use(editor)
  router.get('/:study/files/*', [Downloads, 'file']).use(reader)
  router.post('/:study/clones', [Studies, 'clone']).use(reader)
  router.get('/:study/team', [Team, 'index']).use(reader)
  router.post('/:study/team', [Team, 'store']).use(access({ study: 'manage_team' }))
  router.delete('/:study/team', [Team, 'destroy']).use(access({ study: 'manage_team' }))

  // Each transition and kind of build has its own permission, checked under the study's lock.
  router.get('/:study/review', [Transitions, 'review']).use(reader)
  router
    .get('/:study/transitions/:subject/:name', [Transitions, 'create'])
    .where('subject', /^(study|amendment)$/)
    .use(reader)
  router
    .post('/:study/transitions/:subject/:name', [Transitions, 'store'])
    .where('subject', /^(study|amendment)$/)
    .use(reader)
  router.get('/:study/diagram', [Downloads, 'diagram']).use(reader)
  router.post('/:study/builds', [Builds, 'store']).use(reader)
  router.get('/:study/builds/:build', [Builds, 'show']).use(access({ build: 'read_study' }))
  router
    .post('/:study/builds/:build/cancellation', [Builds, 'cancel'])
    .use(access({ build: 'read_study' }))
  router.get('/:study/build', [Builds, 'index']).use(reader)
  router.post('/:study/build', [Builds, 'choosePlayer']).use(editor)
  router.get('/:study/preview-detail', [Builds, 'preview']).use(access({ study: 'preview' }))
  router.post('/:study/preview-detail', [Builds, 'startPreview']).use(access({ study: 'preview' }))

  router.get('/:study/responses', [Sessions, 'index']).use(access({ data: 'read' }))
  router.get('/:study/responses/all', [Sessions, 'downloads']).use(access({ data: 'read' }))
  router.get('/:study/responses/consent_videos', [Consent, 'index']).use(access({ data: 'code' }))
  router.get('/:study/results', [Results, 'show']).use(access({ data: 'read' }))
  router.get('/:study/contact', [Contact, 'page']).use(access({ study: 'contact_participants' }))
  router.post('/:study/contact', [Contact, 'send']).use(access({ study: 'contact_participants' }))
  router
    .get('/:study/accesses', [Accesses, 'index'])
    .as('study.accesses')
    .use(access({ study: 'manage_team' }))
  router.get('/:study/exports/tables', [Tables, 'index']).use(access({ data: 'read' }))
  router.get('/:study/exports/tables/:name', [Tables, 'show']).use(access({ data: 'read' }))
  router.get('/:study/exports/:name', [Downloads, 'export']).use(access({ data: 'read' }))
  // Which videos go in depends on the user's permissions, which `requestArchive` checks.
  router.post('/:study/archives', [Archives, 'store']).use(reader)
  router
    .delete('/:study/previews', [Sessions, 'destroyPreviews'])
    .use(access({ study: 'delete_preview_data' }))
}

function sessions(): void {
  router.get('/', [Sessions, 'show']).use(access({ session: 'read' }))
  router.get('/consent', [Consent, 'show']).use(access({ session: 'code' }))
  router.post('/feedback', [Contact, 'feedback']).use(access({ session: 'comment' }))
  router.post('/status', [Contact, 'status']).use(access({ session: 'comment' }))
  router.post('/tally', [Eligibility, 'tally']).use(access({ session: 'code' }))
  router.post('/consent', [Consent, 'store']).use(access({ session: 'code' }))
  router.get('/recordings/:recording', [Downloads, 'recording']).use(access({ session: 'watch' }))
}

function administration(): void {
  router.get('/', [Admin, 'reviews']).use(access({ site: 'review_study' }))
  router.get('/labs', [Admin, 'labs']).use(access({ site: 'approve_lab' }))
  router.get('/users', [Admin, 'users']).use(access({ site: 'manage_users' }))
  router.get('/users/:user', [Admin, 'user']).use(access({ site: 'manage_users' }))
  router.post('/users/:user', [Admin, 'updateUser']).use(access({ site: 'manage_users' }))
  router.get('/accesses', [Accesses, 'index']).use(access({ site: 'manage_users' }))
  router.get('/outbox', [Admin, 'outbox']).use(access({ site: 'read_outbox' }))
  router.get('/jobs', [Jobs, 'index']).use(access({ site: 'manage_jobs' }))
  router.post('/jobs/:job/retry', [Jobs, 'retry']).use(access({ site: 'manage_jobs' }))
  router.delete('/jobs/:job', [Jobs, 'destroy']).use(access({ site: 'manage_jobs' }))
}

router
  .group(() => {
    router.group(participantPages).use(middleware.language())
    security()
    router.on('/exp').redirectToPath('/exp/studies/').use(anyone)
    // The link's signature says who may use it.
    router.get('/archives/:name', [Archives, 'show']).use(anyone)
    router.group(labs).prefix('/exp/labs')
    router.group(studies).prefix('/exp/studies')
    router.group(sessions).prefix('/exp/sessions/:session')
    router.group(administration).prefix('/admin')
  })
  .use(FOR_PAGES)
