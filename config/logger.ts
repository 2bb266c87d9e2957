import { defineConfig, destination } from '@adonisjs/core/logger'
import { reasonOf } from '#app/site/errors'
import { settings } from '#start/settings'

export default defineConfig({
  default: 'app',
  // Standard output is for a command's results.
  loggers: {
    app: {
      ...{ enabled: true, level: settings.logLevel, destination: destination(2) },
      // A driver's error carries the row, address or headers that it was about. Only these are logged.
      serializers: {
        err: (error: NodeJS.ErrnoException) => ({
          type: error?.name,
          code: error?.code,
          message: reasonOf(error).replace(/[^\s<>"']+@[^\s<>"']+/g, '[address]'),
          stack: error?.stack
            ?.split('\n')
            .filter((line) => /^\s+at /.test(line))
            .join('\n'),
        }),
      },
    },
  },
})
