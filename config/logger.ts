import { defineConfig, destination } from '@adonisjs/core/logger'
import { settings } from '#start/settings'

export default defineConfig({
  default: 'app',
  // Standard output is for a command's results.
  loggers: { app: { enabled: true, level: settings.logLevel, destination: destination(2) } },
})
