import { defineConfig } from '@adonisjs/shield'
import { playOriginPatterns } from '#app/site/addresses'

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
  // The host middleware sends it, on the play host too.
  hsts: { enabled: false },
  contentTypeSniffing: { enabled: true },
})
