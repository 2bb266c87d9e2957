import router from '@adonisjs/core/services/router'
import { FOR_PAGES, access, middleware } from '#start/kernel'

const Assets = () => import('#controllers/assets_controller')
const Chains = () => import('#controllers/chains_controller')
const Play = () => import('#controllers/play/chains_controller')

function pages(): void {
  const [reader, editor] = [access({ study: 'read_study' }), access({ study: 'edit_study' })]
  router.get('/assets', [Assets, 'page']).use(reader)
  router.get('/assets/previews/*', [Assets, 'preview']).use(reader)
  router.post('/assets', [Assets, 'store']).use(editor)
  router.delete('/assets', [Assets, 'destroy']).use(editor)

  const data = access({ data: 'read' })
  router.get('/chains', [Chains, 'page']).use(data)
  router
    .get('/chains/:chain', [Chains, 'chain'])
    .where('chain', /^\d{1,9}$/)
    .use(data)
  router.get('/exports/chains/:name', [Chains, 'table']).use(data)
  router.get('/exports/assets.zip', [Chains, 'assets']).use(data)
}

router.group(pages).prefix('/exp/studies/:study').use(FOR_PAGES)

router
  .group(() => {
    router.post('/sessions/:session/chains/:task', [Play, 'next']).use(access('player'))
    router.get('/assets/:asset/*', [Play, 'asset']).use(access('anyone'))
  })
  .prefix('/play/v1')
  .use(middleware.host('play'))
