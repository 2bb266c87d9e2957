import router from '@adonisjs/core/services/router'
import type { Constructor, LazyImport } from '@adonisjs/core/types/common'
import type { GetControllerHandlers } from '@adonisjs/core/types/http'
import { type Operation, STUDY_BODY, describeApi } from '#controllers/api/openapi'
import type { Rule } from '#middleware/access_middleware'
import { access, middleware } from '#start/kernel'
import { declareLive } from '#start/routes/live'
import { authoringOperations } from '#start/routes/authoring'
import { accountChangesValidator, tokenValidator } from '#validators/account'
import { feedbackValidator, messageValidator, statusValidator } from '#validators/contact'
import { candidateValidator, tallyValidator } from '#validators/eligibility'
import { labChangesValidator, labRoleValidator, newLabValidator } from '#validators/lab'
import { rulingValidator } from '#validators/session'
import { simulationValidator } from '#validators/simulation'
import {
  archiveValidator,
  buildValidator,
  playerValidator,
  studyRoleValidator,
  ticketValidator,
  transitionValidator,
} from '#validators/study'

const Accesses = () => import('#controllers/accesses_controller')
const Assets = () => import('#controllers/assets_controller')
const Chains = () => import('#controllers/chains_controller')
const Contact = () => import('#controllers/contact_controller')
const Results = () => import('#controllers/results_controller')
const Tokens = () => import('#controllers/tokens_controller')
const Archives = () => import('#controllers/archives_controller')
const Downloads = () => import('#controllers/downloads_controller')
const Jobs = () => import('#controllers/api/jobs_controller')
const Eligibility = () => import('#controllers/eligibility_controller')
const Labs = () => import('#controllers/api/labs_controller')
const Members = () => import('#controllers/api/lab_members_controller')
const Sessions = () => import('#controllers/api/sessions_controller')
const Simulations = () => import('#controllers/simulations_controller')
const Site = () => import('#controllers/api/site_controller')
const Studies = () => import('#controllers/api/studies_controller')
const Tables = () => import('#controllers/tables_controller')
const Team = () => import('#controllers/api/team_controller')
const Workflow = () => import('#controllers/api/workflow_controller')

const operations: Operation[] = []

/** Adds a route, and its entry in `openapi.json`. */
export function operation<T extends Constructor<object>>(
  line: string,
  handler: [LazyImport<T>, GetControllerHandlers<T>],
  rule: Rule,
  summary: string,
  more: Pick<Operation, 'status' | 'query' | 'body'> = {}
): void {
  const [method, path] = line.split(' ')
  operations.push({ method, path, rule, summary, ...more })
  router
    .route(path, method === 'GET' ? ['GET', 'HEAD'] : [method], handler)
    .as(line)
    .use(access(rule))
}

export type Declare = typeof operation

const READ = { study: 'read_study' } as const
const paged = (...query: string[]): { query: string[] } => ({ query: [...query, 'page'] })

// prettier-ignore
function declare(): void {
  declareLive(operation)
  operation('GET studies/:study/assets', [Assets, 'index'], READ, 'List the files in assets/, and those that are missing')
  operation('GET studies/:study/chains', [Chains, 'index'], { data: 'read' }, "Read each task's progress", { query: ['mode'] })
  operation('GET studies/:study/exports/chains/:name', [Chains, 'table'], { data: 'read' }, 'Download chains.csv, nodes.csv, trials.csv or participants.csv', { query: ['mode'] })
  operation('GET studies/:study/exports/assets.zip', [Chains, 'assets'], { data: 'read' }, "Download the tasks' assets", { query: ['mode', 'assets', 'personal'] })
  operation('GET me', [Site, 'me'], 'researcher', "The token's owner")
  operation('GET tokens', [Tokens, 'index'], 'researcher', 'List your tokens')
  operation('POST tokens', [Tokens, 'store'], 'researcher', 'Make a token, given one with every scope', { body: tokenValidator, status: 201 })
  operation('DELETE tokens/:token', [Tokens, 'destroy'], 'researcher', 'Revoke a token, likewise', { status: 204 })
  operation('GET accesses', [Accesses, 'index'], { site: 'manage_users' }, "List who has seen participants' data", paged('q'))
  operation('GET users', [Site, 'users'], { site: 'manage_users' }, 'List accounts', paged('q'))
  operation('PATCH users/:email', [Site, 'updateUser'], { site: 'manage_users' }, "Change an account's standing", { body: accountChangesValidator })
  operation('GET outbox', [Site, 'outbox'], { site: 'read_outbox' }, 'List the mail that was kept', paged('q'))
  operation('GET jobs', [Jobs, 'index'], { site: 'manage_jobs' }, 'List the jobs that have failed', paged())
  operation('POST jobs/:job/retry', [Jobs, 'retry'], { site: 'manage_jobs' }, 'Retry a job that has no attempts left', { status: 202 })
  operation('DELETE jobs/:job', [Jobs, 'destroy'], { site: 'manage_jobs' }, 'Discard such a job', { status: 204 })
  operation('GET reviews', [Studies, 'reviews'], { site: 'review_study' }, 'List what waits for review', paged())

  operation('GET labs', [Labs, 'index'], 'researcher', 'List labs', paged('q'))
  operation('POST labs', [Labs, 'store'], 'researcher', 'Create a lab', { body: newLabValidator, status: 201 })
  operation('GET labs/:lab', [Labs, 'show'], { lab: 'any_researcher' }, 'Read a lab')
  operation('PATCH labs/:lab', [Labs, 'update'], { lab: 'edit_lab' }, 'Change or approve a lab', { body: labChangesValidator })
  operation('GET labs/:lab/members', [Members, 'index'], { lab: 'read_members' }, "List a lab's members", paged())
  operation('PUT labs/:lab/members/:email', [Members, 'update'], { lab: 'manage_members' }, 'Give a role in a lab', { body: labRoleValidator })
  operation('DELETE labs/:lab/members/:email', [Members, 'destroy'], { lab: 'manage_members' }, 'Remove a member', { status: 204 })
  operation('DELETE labs/:lab/membership', [Members, 'leave'], { lab: 'any_researcher' }, 'Leave a lab', { status: 204 })
  operation('GET labs/:lab/join_requests', [Members, 'requests'], { lab: 'manage_members' }, 'List requests to join', paged())
  operation('POST labs/:lab/join_requests', [Members, 'ask'], { lab: 'any_researcher' }, 'Ask to join', { status: 201 })
  operation('DELETE labs/:lab/join_requests/:email', [Members, 'decline'], { lab: 'manage_members' }, 'Decline a request', { status: 204 })

  operation('GET studies', [Studies, 'index'], 'researcher', 'Search studies', paged('q', 'state', 'lab'))
  operation('POST studies', [Studies, 'store'], 'researcher', 'Create a study', { body: STUDY_BODY, status: 201 })
  operation('GET studies/:study', [Studies, 'show'], READ, 'Read a study, with its protocol and problems')
  operation('PATCH studies/:study', [Studies, 'update'], { study: 'edit_study' }, 'Change a study', { body: STUDY_BODY })
  operation('POST studies/:study/clones', [Studies, 'clone'], READ, 'Clone a study', { query: ['lab'], status: 201 })
  operation('GET studies/:study/files/*', [Downloads, 'file'], READ, 'Download a file of the newest revision')
  operation('GET studies/:study/log', [Studies, 'log'], READ, "Read a study's log, oldest first", paged())
  operation('POST studies/:study/eligibility', [Eligibility, 'judge'], READ, 'Judge a child by the newest revision', { body: candidateValidator })
  operation('GET studies/:study/permissions', [Team, 'mine'], READ, 'List your own permissions')
  operation('GET studies/:study/members', [Team, 'index'], READ, 'List who can do what')
  operation('PUT studies/:study/members/:email', [Team, 'update'], { study: 'manage_team' }, 'Give a role on a study', { body: studyRoleValidator })
  operation('DELETE studies/:study/members/:email', [Team, 'destroy'], { study: 'manage_team' }, 'Take a role away', { status: 204 })

  operation('POST studies/:study/transitions', [Workflow, 'moveStudy'], READ, 'Move a study, given the permission for that move', { body: transitionValidator })
  operation('POST studies/:study/amendment/transitions', [Workflow, 'moveAmendment'], READ, 'Move its amendment likewise', { body: transitionValidator })
  operation('GET studies/:study/diagram', [Downloads, 'diagram'], READ, 'Draw the workflow', { query: ['format', 'around'] })
  operation('POST studies/:study/builds', [Workflow, 'startBuild'], READ, 'Queue a preview or, with change_status, a deploy', { body: buildValidator, status: 202 })
  operation('GET builds/:build', [Workflow, 'showBuild'], { build: 'read_study' }, "Read a build's status and log")
  operation('GET studies/:study/builds', [Workflow, 'builds'], READ, "List a study's builds, newest first", paged())
  operation('POST builds/:build/cancellation', [Workflow, 'cancelBuild'], { build: 'read_study' }, "Cancel your own build or, with change_status, anyone's")
  operation('PUT studies/:study/player', [Workflow, 'choosePlayer'], { study: 'edit_study' }, 'Pin a commit of a custom player or, with no url, the bundled one', { body: playerValidator })
  operation('POST studies/:study/simulation', [Simulations, 'store'], { study: 'delete_preview_data' }, 'Queue a simulation, which replaces the simulated sessions', { body: simulationValidator, status: 202 })
  operation('GET studies/:study/simulation', [Simulations, 'show'], { study: 'read_preview_data' }, 'Read the newest simulation, with its report')
  operation('GET studies/:study/simulation/report.html', [Simulations, 'report'], { study: 'read_preview_data' }, 'Download that report as a page')
  operation('POST studies/:study/simulation/cancellation', [Simulations, 'stop'], { study: 'delete_preview_data' }, 'Stop it')
  operation('POST studies/:study/tickets', [Workflow, 'ticket'], { study: 'preview' }, 'Get a ticket to the preview', { body: ticketValidator, status: 201 })

  operation('GET studies/:study/sessions', [Sessions, 'index'], { data: 'read' }, 'List visible sessions', paged('mode'))
  operation('DELETE studies/:study/previews', [Sessions, 'destroyPreviews'], { study: 'delete_preview_data' }, 'Delete preview or simulated sessions', { query: ['mode'] })
  operation('GET studies/:study/consent', [Sessions, 'consentQueue'], { data: 'code' }, 'List sessions by ruling', paged('mode', 'ruling'))
  operation('GET studies/:study/results', [Results, 'show'], { data: 'read' }, 'Count sessions by date, age, condition and where they stopped', { query: ['mode'] })
  operation('GET studies/:study/accesses', [Accesses, 'index'], { study: 'manage_team' }, "List who has seen the study's data", paged('q'))
  operation('GET studies/:study/recipients', [Contact, 'recipients'], { study: 'contact_participants' }, 'List the families that can be contacted')
  operation('GET studies/:study/messages', [Contact, 'messages'], { study: 'contact_participants' }, 'List the messages sent', paged())
  operation('POST studies/:study/messages', [Contact, 'send'], { study: 'contact_participants' }, 'Send families a message', { body: messageValidator, status: 201 })
  operation('GET studies/:study/exports', [Downloads, 'exports'], { data: 'read' }, 'List the exports', { query: ['mode'] })
  operation('GET studies/:study/exports/tables', [Tables, 'list'], { data: 'read' }, "List the tables of the study's own frames", { query: ['mode'] })
  operation('GET studies/:study/exports/tables/:name', [Tables, 'show'], { data: 'read' }, 'Download one of them', { query: ['mode'] })
  operation('GET studies/:study/exports/human_data_ind.json', [Tables, 'humanData'], { data: 'read' }, "Download a trial list's answers in CogGym's layout", { query: ['mode'] })
  operation('GET studies/:study/exports/human_data_mean.json', [Tables, 'humanData'], { data: 'read' }, 'Download their means likewise', { query: ['mode'] })
  operation('GET studies/:study/exports/generated_files.zip', [Tables, 'generated'], { data: 'read' }, 'Download the files that sessions generated', { query: ['mode'] })
  operation('GET studies/:study/exports/:name', [Downloads, 'export'], { data: 'read' }, 'Download an export', { query: ['mode', 'session', 'data_options', 'full_uuids'] })
  operation('POST studies/:study/archives', [Archives, 'store'], READ, 'Have a link mailed to a zip of the videos that you may see', { body: archiveValidator, status: 202 })
  operation('GET sessions/:session', [Sessions, 'show'], { session: 'read' }, 'Read a session', { query: ['data_options'] })
  operation('GET sessions/:session/consent', [Sessions, 'consent'], { session: 'code' }, 'Read what consent is judged by')
  operation('PUT sessions/:session/consent', [Sessions, 'rule'], { session: 'code' }, 'Rule on consent', { body: rulingValidator })
  operation('GET sessions/:session/feedback', [Contact, 'notes'], { session: 'comment' }, 'Read its feedback and status')
  operation('POST sessions/:session/feedback', [Contact, 'feedback'], { session: 'comment' }, 'Give the family feedback', { body: feedbackValidator, status: 201 })
  operation('PATCH sessions/:session/status', [Contact, 'status'], { session: 'comment' }, 'Set its payment status, session status or star', { body: statusValidator })
  operation('PUT sessions/:session/tally', [Eligibility, 'tally'], { session: 'code' }, "Say whether it counts towards the study's limit", { body: tallyValidator })
  operation('GET sessions/:session/recordings/:recording', [Downloads, 'recording'], { session: 'watch' }, 'Download a recording')

  authoringOperations(operation)

  router.get('openapi.json', () => describeApi(operations)).use(access('anyone'))
}

router
  .group(declare)
  .prefix('/admin/api/v1')
  .use([middleware.host('portal'), middleware.auth(), middleware.visitor('api'), middleware.body()])
