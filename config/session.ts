import { defineConfig, stores } from '@adonisjs/session'
import { settings } from '#start/settings'

export default defineConfig({
  enabled: true,
  // With this prefix, a study on a sibling host name cannot plant the cookie.
  cookieName: settings.https ? '__Host-studyhall' : 'studyhall',
  clearWithBrowser: false,
  age: '1d',
  cookie: { path: '/', httpOnly: true, secure: settings.https, sameSite: 'lax' },
  store: 'database',
  stores: { database: stores.database({ tableName: 'browser_sessions' }) },
})
