import router from '@adonisjs/core/services/router'
import server from '@adonisjs/core/services/server'

server.errorHandler(() => import('#app/exceptions/handler'))
server.use([
  () => import('#middleware/observe_middleware'),
  () => import('@adonisjs/static/static_middleware'),
])
router.use([() => import('#middleware/deny_by_default_middleware')])

/** Sessions and CSRF belong to the pages' group alone, so that a participant's save pays for neither. */
export const middleware = router.named({
  access: () => import('#middleware/access_middleware'),
  host: () => import('#middleware/host_middleware'),
  visitor: () => import('#middleware/visitor_middleware'),
  language: () => import('#middleware/language_middleware'),
  lookit: () => import('#middleware/lookit_middleware'),
  body: () => import('#middleware/body_middleware'),
  session: () => import('@adonisjs/session/session_middleware'),
  auth: () => import('@adonisjs/auth/initialize_auth_middleware'),
  shield: () => import('@adonisjs/shield/shield_middleware'),
})

export const { access } = middleware

export const FOR_PAGES = [
  middleware.host('portal'),
  middleware.session(),
  middleware.auth(),
  middleware.visitor('web'),
  middleware.body(),
  middleware.shield(),
]
