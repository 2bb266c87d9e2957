// Google's Cloud Storage emulator or an S3 server: store_server.js KIND PORT FOLDER TOOLS.
// The messages "down" and "up" close and reopen its port, and it keeps its files meanwhile.
import { createServer } from 'node:http'
import { createRequire } from 'node:module'

const [kind, port, directory, tools] = process.argv.slice(2)
const require = createRequire(`${tools}/`)

async function google() {
  const emulators = 'firebase-tools/lib/emulator'
  const { StorageEmulator } = require(`${emulators}/storage`)
  const { createApp } = require(`${emulators}/storage/server`)
  const { EmulatorRegistry } = require(`${emulators}/registry`)
  const emulator = new StorageEmulator({ projectId: 'demo', host: '127.0.0.1', port, rules: [] })
  EmulatorRegistry.set('storage', emulator)
  const app = await createApp('demo', emulator)
  return (request, response) => {
    // The emulator knows the route for copying only without the API's prefix.
    if (request.url.includes('/rewriteTo/')) request.url = request.url.replace('/storage/v1', '')
    app(request, response)
  }
}

async function s3() {
  const S3rver = require('s3rver')
  const server = new S3rver({ directory, silent: true, configureBuckets: [{ name: 'test' }] })
  await server.configureBuckets()
  return server.callback()
}

const server = createServer({ requestTimeout: 0 }, await (kind === 'gs' ? google() : s3()))
server.listen(port, '127.0.0.1', () => console.log('The store is running'))
process.on('disconnect', () => process.exit())
process.on('message', (message) => {
  const done = () => process.send('done')
  if (message === 'up') return server.listen(port, '127.0.0.1', done)
  server.close(done).closeAllConnections()
})
