import router from '@adonisjs/core/services/router'
import { access, middleware } from '#start/kernel'

const Reading = () => import('#controllers/lookit/reading_controller')
const Writing = () => import('#controllers/lookit/writing_controller')

const COLLECTIONS = [
  'labs',
  'studies',
  'users',
  'children',
  'demographics',
  'responses',
  'feedback',
  'users/:user/children',
  'users/:user/demographics',
  'studies/:study/responses',
]

function resources(): void {
  for (const path of COLLECTIONS) {
    router.get(path, [Reading, 'index']).as(`${path}.index`)
    router.get(`${path}/:id`, [Reading, 'show']).as(`${path}.show`)
  }
  router.get('past-sessions/:id', [Reading, 'pastSessions']).as('past_sessions')
  for (const path of ['responses', 'studies/:study/responses']) {
    router.post(path, [Writing, 'createResponse']).as(`${path}.store`)
    router.route(`${path}/:id`, ['PATCH', 'PUT'], [Writing, 'updateResponse']).as(`${path}.update`)
  }
  router.post('feedback', [Writing, 'createFeedback']).as('feedback.store')
  router.route('feedback/:id', ['PATCH', 'PUT'], [Writing, 'updateFeedback']).as('feedback.update')
}

for (const version of ['v1', 'v2']) {
  router
    .group(() => {
      router.group(resources).use(access('lookit_client'))
      // The body's signature says who may use it.
      router.post('video', [Writing, 'createVideo']).as('video').use(access('anyone'))
    })
    .prefix(`/api/${version}`)
    .as(version)
    .use(middleware.lookit())
}
