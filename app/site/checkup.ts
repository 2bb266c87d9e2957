import { randomUUID } from 'node:crypto'
import { rm, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import app from '@adonisjs/core/services/app'
import db from '@adonisjs/lucid/services/db'
import { MigrationRunner } from '@adonisjs/lucid/migration'
import { createTransport } from 'nodemailer'
import { smtpOptions } from '#app/mails/smtp'
import { connect } from '#app/players/docker'
import { git } from '#app/players/git'
import { dropQueue, openQueue } from '#app/queue/bull_queue'
import { SHARED_ORIGIN, playerUrl } from '#app/site/addresses'
import { reasonOf } from '#app/site/errors'
import { type Store, studyStore, videoStore } from '#app/storage/store'
import Job from '#models/job'
import { services } from '#start/services'
import { settings } from '#start/settings'

const PATIENCE_MS = 15_000

export interface Finding {
  part: string
  ok: boolean
  message: string
}

interface Check {
  part: string
  /** Resolves to what it saw. */
  test(): Promise<string>
  fix: string
}

/** A fault whose message already says what to do. */
class Advice extends Error {}

/** Tries each part that the settings name, as the portal would use it. */
export function checkUp(): Promise<Finding[]> {
  const { database, redis, smtp, store, docker } = services
  const bucketFix = (setting: string): string =>
    `Check ${setting}, that the bucket exists, and that the credentials may read, write, list and delete in it.`
  const checks: (Check | false | undefined)[] = [
    {
      part: 'Data folder',
      test: dataFolder,
      fix: 'Let this user write there, or choose another with --data.',
    },
    {
      part: 'Database',
      test: schema,
      fix: database
        ? 'Check DATABASE_URL, and that PostgreSQL runs and has that database.'
        : 'Check the data folder.',
    },
    database && { part: 'Key', test: sharedKey, fix: 'Give every process the same APP_KEY.' },
    redis && {
      part: 'Redis',
      test: () => workers(redis),
      fix: 'Check REDIS_URL, and that Redis runs.',
    },
    {
      part: 'Store',
      test: () => roundTrip(studyStore),
      fix: store ? bucketFix('STORE_URL') : 'Check the data folder.',
    },
    services.videoStore && {
      part: 'Video store',
      test: () => roundTrip(videoStore),
      fix: bucketFix('STORE_VIDEO_URL'),
    },
    smtp && {
      part: 'Mail',
      test: () => mailServer(smtp),
      fix: 'Check SMTP_URL. With a password, the server has to offer TLS.',
    },
    (Boolean(docker.host) || services.buildBundledInDocker) && {
      part: 'Docker',
      test: engine,
      fix: 'Check DOCKER_HOST.',
    },
    Boolean(docker.host) && {
      part: 'Git',
      test: () => git(['--version'], AbortSignal.timeout(PATIENCE_MS)),
      fix: '',
    },
    Boolean(process.env.APP_URL) && {
      part: 'Addresses',
      test: addresses,
      fix: 'Start the server, and check APP_URL, PLAY_URL, their DNS records and the certificate.',
    },
  ]
  return Promise.all(checks.filter((check) => typeof check === 'object').map(run))
}

async function run({ part, test, fix }: Check): Promise<Finding> {
  const late = Promise.withResolvers<never>()
  const timer = setTimeout(
    late.reject,
    PATIENCE_MS,
    new Error(`No answer in ${PATIENCE_MS / 1000} seconds`)
  )
  try {
    return { part, ok: true, message: await Promise.race([test(), late.promise]) }
  } catch (error) {
    const advice = error instanceof Advice || !fix ? '' : `\n${fix}`
    return { part, ok: false, message: reasonOf(error) + advice }
  } finally {
    clearTimeout(timer)
  }
}

async function dataFolder(): Promise<string> {
  const probe = join(settings.dataDir, `.${randomUUID()}`)
  await writeFile(probe, 'probe')
  await rm(probe)
  return settings.dataDir
}

async function schema(): Promise<string> {
  await db.rawQuery('select 1')
  const name = services.database ? 'PostgreSQL' : 'SQLite'
  const migrations = await new MigrationRunner(db, app, { direction: 'up' }).getList()
  if (migrations.some(({ status }) => status === 'corrupt'))
    throw new Advice('A later version of Studyhall has migrated it. Upgrade this one.')
  if (migrations.some(({ status }) => status === 'pending'))
    return `${name}, which the next start will migrate`
  if (await Job.query().whereNull('due_at').first())
    throw new Advice(
      'It holds jobs that have failed for good. Retry or discard them under Admin → Jobs.'
    )
  return `${name}, up to date`
}

async function sharedKey(): Promise<string> {
  if (!process.env.APP_KEY)
    throw new Error('APP_KEY is not set, so each data folder has a key of its own.')
  return 'APP_KEY is set'
}

async function workers(url: URL): Promise<string> {
  const queue = openQueue(url, 'short')
  try {
    const failed = new Promise<never>((_, reject) => queue.on('error', reject))
    const { length } = await Promise.race([queue.getWorkers(), failed])
    if (!length)
      throw new Advice('It answers, but no worker is connected. Start one with "studyhall worker".')
    return `${length} ${length === 1 ? 'worker' : 'workers'} connected`
  } finally {
    dropQueue(queue)
  }
}

async function roundTrip(store: Store): Promise<string> {
  const folder = `doctor/${randomUUID()}`
  await store.putStream(`${folder}/first`, Readable.from([Buffer.from('0123456789')]))
  await store.copy(`${folder}/first`, `${folder}/copy`)
  const read = await text(await store.getRange(`${folder}/copy`, 2, 4))
  await store.deleteAll(folder)
  if (read !== '234') throw new Error('A file came back changed.')
  if (await store.exists(`${folder}/copy`)) throw new Error('A deleted file is still there.')
  return 'wrote, copied, read and deleted a file'
}

async function mailServer(url: URL): Promise<string> {
  await createTransport(smtpOptions(url)).verify()
  return `${url.host} takes the connection`
}

async function engine(): Promise<string> {
  const { baseImage, downloadNetwork } = services.docker
  const docker = await connect().catch((error: Error) => Promise.reject(new Advice(error.message)))
  const exists = (thing: { inspect(): Promise<unknown> }): Promise<boolean> =>
    thing.inspect().then(Boolean, () => false)
  const info = await docker.info()
  if (!info.MemoryLimit || !info.PidsLimit)
    throw new Advice(
      "The engine cannot limit memory and processes. Turn on the kernel's memory and pids cgroups."
    )
  if (!(await exists(docker.getNetwork(downloadNetwork))))
    throw new Advice(
      `There is no network "${downloadNetwork}". Create it, or name another in DOCKER_DOWNLOAD_NETWORK.`
    )
  if (!(await exists(docker.getImage(baseImage))))
    throw new Advice(
      `The base image is not there. Run "docker pull ${baseImage}", or name another in DOCKER_BASE_IMAGE.`
    )
  return `Engine ${info.ServerVersion}, with ${baseImage}`
}

async function addresses(): Promise<string> {
  const { appUrl, playUrl } = settings
  // Only browsers resolve names under localhost.
  const wildcard = !SHARED_ORIGIN && playUrl.hostname !== '127.0.0.1'
  const origins = [
    appUrl,
    playUrl,
    ...(wildcard ? [new URL(playerUrl(randomUUID(), 'deploy'))] : []),
  ]
  for (const { origin } of origins) {
    const outcome = await fetch(`${origin}/health`, { redirect: 'manual' }).then(
      ({ ok, status }) => !ok && `the answer was ${status}`,
      reasonOf
    )
    if (outcome) throw new Error(`${origin}/health: ${outcome}`)
  }
  return `the portal and the play host answer${wildcard ? ', as does a name under it' : ''}`
}
