import router from '@adonisjs/core/services/router'
import { FOR_PAGES, access, middleware } from '#start/kernel'

const Simulations = () => import('#controllers/simulations_controller')
const Tables = () => import('#controllers/tables_controller')

function pages(): void {
  const reader = access({ study: 'read_preview_data' })
  // A run replaces the study's simulated sessions.
  const runner = access({ study: 'delete_preview_data' })
  router.get('/simulation', [Simulations, 'page']).use(reader)
  router.post('/simulation', [Simulations, 'store']).use(runner)
  router.post('/simulation/cancellation', [Simulations, 'stop']).use(runner)
  router.get('/simulation/report.html', [Simulations, 'report']).use(reader)
  router.post('/simulation/hybrid', [Simulations, 'startHybrid']).use(reader)

  const data = access({ data: 'read' })
  for (const name of ['human_data_ind.json', 'human_data_mean.json'])
    router.get(`/exports/${name}`, [Tables, 'humanData']).as(name).use(data)
  router.get('/exports/generated_files.zip', [Tables, 'generated']).use(data)
}

router.group(pages).prefix('/exp/studies/:study').use(FOR_PAGES)

router
  .get('/play/v1/sessions/:session/simulation', [Simulations, 'script'])
  .use([middleware.host('play'), access('player')])
