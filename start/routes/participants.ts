import router from '@adonisjs/core/services/router'
import { LANGUAGES } from '#protocol/language'
import { access, middleware } from '#start/kernel'

const Account = () => import('#controllers/pages/account_controller')
const Catalogue = () => import('#controllers/pages/catalogue_controller')
const Children = () => import('#controllers/pages/children_controller')
const Family = () => import('#controllers/pages/family_controller')
const History = () => import('#controllers/pages/history_controller')
const Passwords = () => import('#controllers/pages/passwords_controller')
const SignIn = () => import('#controllers/pages/sign_in_controller')

const anyone = access('anyone')
const signedIn = access('signed_in')

const UUID = /^[\da-f-]{36}$/i
const LANGUAGE = new RegExp(`^(en|${LANGUAGES.join('|')})$`, 'i')

/** The pages that are translated. */
export function participantPages(): void {
  accounts()
  families()
  studies()
}

function accounts(): void {
  router.get('/login', [SignIn, 'create']).use(anyone)
  router.post('/login', [SignIn, 'store']).use(anyone)
  router.post('/logout', [SignIn, 'destroy']).use(anyone)
  for (const path of ['signup', 'registration']) {
    router.get(path, [Account, 'create']).as(`${path}.create`).use(anyone)
    router.post(path, [Account, 'store']).as(`${path}.store`).use(anyone)
  }
  router.get('/password-reset', [Passwords, 'ask']).use(anyone)
  router.post('/password-reset', [Passwords, 'mail']).use(anyone)
  router.get('/password-reset/:token', [Passwords, 'choose']).use(anyone)
  router.post('/password-reset/:token', [Passwords, 'reset']).use(anyone)
  router.get('/account/manage', [Account, 'edit']).use(signedIn)
  router.post('/account/manage', [Account, 'update']).use(signedIn)
  router.post('/account/sign-ins', [Account, 'endOthers']).use(signedIn)
  router.post('/account/password', [Passwords, 'change']).use(signedIn)
}

function families(): void {
  router
    .group(() => {
      router.get('/children', [Children, 'index'])
      router.get('/add-child', [Children, 'create'])
      router.post('/add-child', [Children, 'store'])
      router.get('/children/:child', [Children, 'edit'])
      router.post('/children/:child', [Children, 'update'])
      router.delete('/children/:child', [Children, 'destroy'])
      router.get('/demographics', [Family, 'demographics'])
      router.post('/demographics', [Family, 'saveDemographics'])
      router.get('/email', [Family, 'mail'])
      router.post('/email', [Family, 'saveMail'])
      router.get('/privacy', [Family, 'privacy'])
      router.get('/data', [Family, 'download'])
      router.post('/erasure', [Family, 'erase'])
      router.get('/claim', [History, 'offerClaim'])
      router.post('/claim', [History, 'claim'])
      router.get('/sessions/:session/recordings/:recording', [History, 'recording'])
      router.post('/sessions/:session/withdrawal', [History, 'withdraw'])
    })
    .prefix('/account')
    .use(signedIn)
}

function studies(): void {
  router.get('/studies', [Catalogue, 'index']).use(anyone)
  router.get('/studies/history', [History, 'index']).use(signedIn)
  router.get('/studies/:study', [Catalogue, 'show']).where('study', UUID).use(anyone)
  router.get('/studies/:listing', [Catalogue, 'index']).as('catalogue.listing').use(anyone)
  router.get('/studies/:study/image/:image', [Catalogue, 'image']).use(anyone)
  router.post('/studies/:study', [Catalogue, 'start']).use(signedIn)
  router.post('/studies/:study/guest', [Catalogue, 'visitAsGuest']).use(anyone)
  for (const path of ['/studies/j/:study/:child', '/studies/:study/:child'])
    router.get(path, [Catalogue, 'start']).as(path).use(signedIn)
}

// These take no cookie and read no body: a mail program posts to the first, and the others only redirect.
router
  .group(() => {
    router.route('/account/unsubscribe/:token', ['GET', 'POST'], [Family, 'unsubscribe'])
    for (const path of ['/:language', '/:language/*'])
      router
        .route(path, ['GET', 'POST'], [Catalogue, 'inLanguage'])
        .where('language', LANGUAGE)
        .as(path)
  })
  .use([middleware.host('portal'), anyone])
