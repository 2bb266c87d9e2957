import router from '@adonisjs/core/services/router'
import { FOR_PAGES, access, middleware } from '#start/kernel'
import type { Declare } from '#start/routes/api'
import {
  COHORT_NAME,
  INTERVENTIONS,
  capacityValidator,
  closeValidator,
  cohortValidator,
  interventionValidator,
  newCohortValidator,
  newRoomValidator,
  openValidator,
  roomCohortValidator,
  roomValidator,
  sideBySideValidator,
} from '#validators/live'

const Cohorts = () => import('#controllers/live/cohorts_controller')
const Data = () => import('#controllers/live/data_controller')
const Doors = () => import('#controllers/live/doors_controller')
const Monitor = () => import('#controllers/live/monitor_controller')
const Rooms = () => import('#controllers/live/rooms_controller')

const ROOM = { room: 'change_status' } as const
const READ = { cohort: 'read' } as const
const RUN = { cohort: 'run' } as const
const DATA = { data: 'read' } as const
const TABLES = [
  ...['ultralong', 'sparse', 'latest', 'latest_by_round'].map((layout) => `${layout}/:file`),
  ...['page_times.csv', 'payments.csv'],
]

router.where('sname', COHORT_NAME)

/** uproot's admin API, where a cohort is a "session" and a session a "player". */
// prettier-ignore
export function declareLive(operation: Declare): void {
  operation('GET rooms', [Rooms, 'index'], 'researcher', 'List the rooms that you can run', { query: ['page'] })
  operation('POST rooms', [Rooms, 'store'], 'researcher', 'Make a room for the study that config names, given change_status', { body: newRoomValidator, status: 201 })
  operation('GET rooms/:room', [Rooms, 'show'], ROOM, 'Read a room')
  operation('PATCH rooms/:room', [Rooms, 'update'], ROOM, 'Change a room', { body: roomValidator })
  operation('DELETE rooms/:room', [Rooms, 'destroy'], ROOM, 'Delete a room that has no cohort', { status: 204 })
  for (const rooms of ['rooms', 'room'])
    operation(`PATCH ${rooms}/:room/open`, [Rooms, 'open'], ROOM, 'Open or close a room', { body: openValidator })
  operation('PATCH rooms/:room/capacity', [Rooms, 'capacity'], ROOM, "Set a room's capacity", { body: capacityValidator })
  operation('POST rooms/:room/close', [Rooms, 'close'], ROOM, 'Close a room and detach its cohort', { body: closeValidator })
  operation('POST rooms/:room/sessions', [Rooms, 'startCohort'], ROOM, 'Open a room to a new cohort with ready seats', { body: roomCohortValidator, status: 201 })
  operation('DELETE rooms/:room/sessions', [Rooms, 'detach'], ROOM, "Detach a room's cohort")
  operation('GET rooms/:room/online', [Rooms, 'online'], ROOM, 'List who is on its waiting page')

  operation('GET sessions', [Cohorts, 'index'], 'researcher', 'List the cohorts whose data you can see', { query: ['page'] })
  operation('POST sessions', [Cohorts, 'store'], 'researcher', 'Make a cohort with personal links, given change_status', { body: newCohortValidator, status: 201 })
  operation('GET sessions/:sname', [Cohorts, 'show'], READ, 'Read a cohort, with its links')
  for (const part of ['description', 'settings'])
    operation(`PATCH sessions/:cohort/${part}`, [Cohorts, 'update'], RUN, `Replace a cohort's ${part}`, { body: cohortValidator })
  operation('POST sessions/:cohort/initialize', [Monitor, 'initialise'], RUN, 'Run newCohort and newSession where they have not run')
  operation('POST sessions/:cohort/run_new_session', [Monitor, 'initialise'], RUN, 'Run newCohort again')
  operation('GET sessions/:cohort/players', [Monitor, 'players'], READ, 'List who is where', { query: ['fields'] })
  operation('GET sessions/:cohort/players/online', [Monitor, 'online'], READ, 'List those who are connected')
  for (const [name, summary] of Object.entries(INTERVENTIONS))
    operation(`POST sessions/:cohort/players/${name}`, [Monitor, 'intervene'], RUN, summary, { body: interventionValidator })
  operation('PATCH sessions/:cohort/players/fields', [Monitor, 'intervene'], RUN, 'Set values of sessions', { body: interventionValidator })
  operation('GET sessions/:cohort/log', [Monitor, 'log'], READ, "Read a cohort's log, newest first", { query: ['before'] })
  operation('GET sessions/:cohort/data', [Data, 'since'], READ, 'List the writes after a time', { query: ['since'] })
  operation('GET sessions/:cohort/data/history', [Monitor, 'history'], READ, "List the last writes of one owner's values", { query: ['of', 'field'] })
  operation('GET sessions/:cohort/data/export', [Data, 'zip'], READ, "Download a cohort's values in every layout", { query: ['filetype', 'gvar', 'filters'] })
  operation('GET sessions/:cohort/data/jsonl', [Data, 'lines'], READ, 'Download one layout as JSON Lines', { query: ['format', 'gvar', 'filters'] })

  operation('POST studies/:study/side_by_side', [Cohorts, 'sideBySide'], { study: 'read_preview_data' }, 'Start a preview with several participants', { body: sideBySideValidator, status: 201 })
  operation('GET studies/:study/exports/live.zip', [Data, 'zip'], DATA, "Download the values of all the study's cohorts", { query: ['mode', 'filetype', 'gvar', 'filters'] })
  for (const path of TABLES)
    operation(`GET studies/:study/exports/${path}`, [Data, 'table'], DATA, 'Download one file of live.zip', { query: ['mode', 'filters'] })
}

function pages(): void {
  router.get('/studies/:study/live', [Cohorts, 'page']).use(access({ study: 'read_study' }))
  router
    .post('/studies/:study/live/preview', [Cohorts, 'sideBySide'])
    .use(access({ study: 'read_preview_data' }))
  router.get('/studies/:study/exports/live.zip', [Data, 'zip']).as('live.zip').use(access(DATA))
  router.get('/studies/:study/exports/payments.csv', [Data, 'table']).use(access(DATA))
  router.post('/rooms', [Rooms, 'store']).use(access('researcher'))
  router.post('/cohorts', [Cohorts, 'store']).use(access('researcher'))
  router
    .group(() => {
      router.get('/', [Rooms, 'show'])
      router.post('/', [Rooms, 'update'])
      router.delete('/', [Rooms, 'destroy'])
      router.get('/online', [Rooms, 'online'])
      router.post('/open', [Rooms, 'open'])
      router.post('/cohort', [Rooms, 'startCohort'])
      router.delete('/cohort', [Rooms, 'detach'])
    })
    .prefix('/rooms/:room')
    .use(access(ROOM))
  router
    .group(() => {
      router.get('/', [Monitor, 'page']).use(access(READ))
      router.get('/table', [Monitor, 'table']).use(access(READ))
      router.get('/history', [Monitor, 'history']).use(access(READ))
      router.get('/links.csv', [Monitor, 'links']).use(access(READ))
      router.get('/exports/live.zip', [Data, 'zip']).use(access(READ))
      router.post('/', [Cohorts, 'update']).use(access(RUN))
      router.post('/run_new_session', [Monitor, 'initialise']).use(access(RUN))
      for (const name of Object.keys(INTERVENTIONS))
        router.post(`/${name}`, [Monitor, 'intervene']).as(`cohorts.${name}`).use(access(RUN))
    })
    .prefix('/cohorts/:cohort')
}

router
  .group(() => {
    router.group(pages).prefix('/exp')
    router.get('/seat/:cohort/:seat', [Doors, 'viaAccount']).use(access('anyone'))
  })
  .use(FOR_PAGES)

router
  .group(() => {
    router.get('/room/:room', [Doors, 'room'])
    router.post('/room/:room', [Doors, 'join'])
    router.get('/p/:cohort/:seat', [Doors, 'personal'])
    router.get('/side-by-side/:cohort/:seats', [Doors, 'sideBySide'])
  })
  .use([middleware.host('play'), middleware.language(), access('anyone')])
