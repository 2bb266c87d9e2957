import { defineConfig } from '@adonisjs/core/http'
import { settings } from '#start/settings'

export const appUrl = settings.appUrl.origin

export const http = defineConfig({
  generateRequestId: false,
  allowMethodSpoofing: true,
  useAsyncLocalStorage: false,
  trustProxy: (_address, distance) => distance < settings.trustedProxies,
  cookie: { path: '/', httpOnly: true, secure: settings.https, sameSite: 'lax' },
})
