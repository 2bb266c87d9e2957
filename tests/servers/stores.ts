import { generateKeyPairSync, randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { join } from 'node:path'
import { S3 } from '@aws-sdk/client-s3'
import { Storage } from '@google-cloud/storage'
import { TOOLS, freePort, launch, shared } from '#tests/servers/processes'
import { fileWith, folderWith } from '#tests/support/scratch'

const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 })
Object.assign(process.env, {
  GOOGLE_APPLICATION_CREDENTIALS: fileWith({
    type: 'service_account',
    project_id: 'demo',
    client_email: 'test@example.org',
    private_key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
  }),
  // The one name that s3rver takes.
  AWS_ACCESS_KEY_ID: 'S3RVER',
  AWS_SECRET_ACCESS_KEY: randomUUID(),
})

/** Each gives a bucket's files as the service itself lists and describes them. */
const INSPECTORS = {
  gs(apiEndpoint) {
    const bucket = new Storage({ apiEndpoint }).bucket('test')
    return {
      list: (prefix) =>
        bucket.getFiles({ prefix }).then(([files]) => files.map(({ name }) => name)),
      describe: (key) =>
        bucket
          .file(key)
          .getMetadata()
          .then(([{ contentType, cacheControl, generation }]) => ({
            contentType,
            cacheControl,
            generation,
          })),
    }
  },
  s3(endpoint) {
    const client = new S3({ endpoint, forcePathStyle: true, region: 'us-east-1' })
    return {
      list: (prefix) =>
        client
          .listObjectsV2({ Bucket: 'test', Prefix: prefix })
          .then((reply) => (reply.Contents ?? []).map((file) => file.Key)),
      describe: (key) =>
        client
          .headObject({ Bucket: 'test', Key: key })
          .then((reply) => ({ contentType: reply.ContentType, cacheControl: reply.CacheControl })),
    }
  },
}

async function start(kind) {
  const [port, folder] = [await freePort(), folderWith()]
  const script = join(import.meta.dirname, 'store_server.js')
  // s3rver makes its paging tokens with DES.
  const args = ['--openssl-legacy-provider', script, kind, String(port), folder, TOOLS]
  const { child } = await launch(process.execPath, args, /is running/, {
    env: { TMPDIR: folder, HOME: folder },
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
  })
  const tell = (message) => once((child.send(message), child), 'message')
  return { endpoint: `http://127.0.0.1:${port}`, down: () => tell('down'), up: () => tell('up') }
}

const SERVERS = { gs: shared(() => start('gs')), s3: shared(() => start('s3')) }

/** An empty folder of a bucket, on the server for `gs` or `s3`. */
export async function newBucket(kind) {
  const server = await SERVERS[kind]()
  const inspector = INSPECTORS[kind](server.endpoint)
  const prefix = `${randomUUID().slice(0, 8)}/`
  return {
    ...server,
    url: `${kind}://test/${prefix}?endpoint=${server.endpoint}`,
    list: (folder = '') =>
      inspector.list(prefix + folder).then((keys) => keys.map((key) => key.slice(prefix.length))),
    describe: (key) => inspector.describe(prefix + key),
  }
}
