import { defineConfig } from '@adonisjs/shield'
import { playOriginPatterns } from '#app/site/addresses'
import { settings } from '#start/settings'

export default defineConfig({
  csp: {
    enabled: true,
    reportOnly: false,
    directives: {
      defaultSrc: ["'self'"],
      objectSrc: ["'none'"],
      baseUri: ["'none'"],
      frameAncestors: ["'none'"],
      // The form that starts a study is answered by a redirect to the play host.
      formAction: ["'self'", ...playOriginPatterns()],
    },
  },
  csrf: { enabled: true, enableXsrfCookie: false, methods: ['POST', 'PUT', 'PATCH', 'DELETE'] },
  xFrame: { enabled: true, action: 'DENY' },
  hsts: { enabled: settings.https, maxAge: '180 days' },
  contentTypeSniffing: { enabled: true },
})
