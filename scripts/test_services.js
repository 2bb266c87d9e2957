// Runs the functional suite on PostgreSQL, and the suite that needs real services.
import { installServices } from './services.js'

installServices()
process.env.TEST_ON_POSTGRES = '1'
if (process.argv.length === 2) process.argv.push('functional', 'services')
await import('./test.js')
