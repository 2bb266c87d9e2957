import router from '@adonisjs/core/services/router'
import { access, middleware } from '#start/kernel'

const PlaySessions = () => import('#controllers/play/sessions_controller')
const PlayRecordings = () => import('#controllers/play/recordings_controller')
const Published = () => import('#controllers/play/published_controller')

router
  .group(() => {
    router.post('/play/v1/sessions', [PlaySessions, 'store']).use(access('anyone'))
    router.post('/play/v1/sessions/:session/events', [PlaySessions, 'append']).use(access('saver'))
    router
      .group(() => {
        router.get('/', [PlaySessions, 'show'])
        router.get('/context', [PlaySessions, 'context'])
        router.get('/events', [PlaySessions, 'events'])

        router.post('/assignments', [PlaySessions, 'assign'])
        router.put('/recordings/:key', [PlayRecordings, 'open'])
        router
          .put('/recordings/:key/chunks/:number', [PlayRecordings, 'chunk'])
          .where('number', /^\d{1,9}$/)
        router.post('/recordings/:key/finish', [PlayRecordings, 'finish'])
      })
      .prefix('/play/v1/sessions/:session')
      .use(access('player'))

    router
      .group(() => {
        router.get('/experiments/:study', [Published, 'current'])
        for (const folder of ['experiments', 'preview_experiments']) {
          router.get(`/${folder}/:study/:revision`, [Published, 'show']).as(`${folder}.page`)
          router.get(`/${folder}/:study/:revision/*`, [Published, 'show']).as(`${folder}.file`)
        }
      })
      .use(access('anyone'))
  })
  .use(middleware.host('play'))
