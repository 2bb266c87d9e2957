import router from '@adonisjs/core/services/router'
import { access, middleware } from '#start/kernel'
// Before the pages, whose `exports/:name` would take their downloads.
import '#start/routes/chains'
import '#start/routes/live'
import '#start/routes/simulations'
import '#start/routes/authoring'
import '#start/routes/api'
import '#start/routes/lookit'
import '#start/routes/pages'
import '#start/routes/play'

const Home = () => import('#controllers/home_controller')

router.get('/', [Home, 'show']).use(access('anyone'))
router.get('/health', [Home, 'health']).use(access('anyone'))
router.get('/health/ready', [Home, 'health']).as('ready').use(access('anyone'))
router.get('/health/live', () => ({ status: 'live' })).use(access('anyone'))
router
  .get('/metrics', [Home, 'metrics'])
  .use([middleware.auth(), middleware.visitor('api'), access({ site: 'manage_jobs' })])
