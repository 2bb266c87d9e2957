import { defineConfig } from '@adonisjs/core/bodyparser'
import { settings } from '#start/settings'

const { requestBytes, studyBytes } = settings.limits

// Passwords and protocols have to arrive as they were typed.
const asSent = { convertEmptyStringsToNull: false, trimWhitespaces: false }

export default defineConfig({
  allowedMethods: ['POST', 'PUT', 'PATCH', 'DELETE'],
  form: { ...asSent, limit: requestBytes },
  json: { ...asSent, limit: requestBytes, types: ['application/json'] },
  multipart: { ...asSent, autoProcess: true, limit: studyBytes, fieldsLimit: requestBytes },
})
