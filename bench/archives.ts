// Measures how much a worker's memory grows while it zips videos: archives.ts [folder|s3|gs] [many|large].
import '#tests/support/environment'
import { randomBytes, randomUUID } from 'node:crypto'
import { createWriteStream, rmSync } from 'node:fs'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { setTimeout } from 'node:timers/promises'
import { crc32 } from 'node:zlib'
import yauzl from 'yauzl'
import { bootApp } from '#start/boot'
import { stopServers } from '#tests/servers/processes'
import { newBucket } from '#tests/servers/stores'
import { worker } from '#tests/support/cli'
import { watchGrowth } from './support/memory.js'
import { judge } from './support/verdict.js'

const MB = 2 ** 20

const CASES = {
  // Small clips, because Google's emulator takes no upload over 130 MB.
  many: { clips: 14_000, chunks: [randomBytes(5000)] },
  large: { clips: 1, chunks: Array(1050).fill(randomBytes(4 * MB)) },
}
const [kind = 'folder', ...wanted] = process.argv.slice(2)
if (kind !== 'folder') process.env.STORE_URL = (await newBucket(kind)).url

const app = await bootApp('console')
const { createAccount } = await import('#app/accounts/accounts')
const { requestArchive } = await import('#app/archives/deliver')
const { createLab } = await import('#app/labs/labs')
const { openRecording, storeChunk } = await import('#app/sessions/recordings')
const { studyStore } = await import('#app/storage/store')
const { createStudy } = await import('#app/studies/save')
const { default: Archive } = await import('#models/archive')
const { default: Session } = await import('#models/session')

// Only for filling the site. The worker has a connection of its own.
await (await app.container.make('lucid.db')).rawQuery('pragma synchronous = off')
const user = await createAccount({
  email: 'bench@example.org',
  name: 'Bench',
  password: randomUUID(),
  isResearcher: true,
})
const lab = await createLab({ name: 'Bench' }, user)

async function filmedStudy({ clips, chunks }) {
  const study = await createStudy({ fields: { lab: lab.uuid } }, user)
  const session = await Session.create({
    ...{ studyId: study.id, revisionId: study.revisionId, mode: 'live', ruling: 'accepted' },
    ...{ seed: 1, tokenHash: '', eligibility: [], acknowledged: 0, exitSeq: 0 },
    ...{ consented: true, completed: true, hasVideo: true, withdrawn: false },
  })
  async function film(clip) {
    const recording = await openRecording(session, `1_${clip}`, {
      frame: 'trial',
      consent: false,
      type: 'video/webm',
    })
    let number = 0
    for (const chunk of chunks) await storeChunk(session, recording, number++, chunk)
    await recording.merge({ finished: true }).save()
  }
  await Readable.from(Array(clips).keys()).forEach(film, { concurrency: 8 })
  return study
}

/** Reads the whole zip back, and checks each file against its checksum. */
async function measureZip({ key, size }) {
  const path = join(process.env.TEST_SCRATCH, 'check.zip')
  await pipeline(await studyStore.getRange(key, 0, size - 1), createWriteStream(path))
  const zip = await yauzl.openPromise(path)
  const total = { files: 0, bytes: 0 }
  for await (const entry of zip.eachEntry()) {
    let checksum = 0
    for await (const chunk of await zip.openReadStreamPromise(entry)) {
      checksum = crc32(chunk, checksum)
      total.bytes += chunk.length
    }
    if (checksum !== entry.crc32) throw new Error(`${entry.fileName} is corrupt`)
    total.files++
  }
  rmSync(path)
  return total
}

try {
  for (const name of wanted.length ? wanted : Object.keys(CASES)) {
    const study = await filmedStudy(CASES[name])
    await using running = await worker(process.env.DATA_DIR, {})
    await setTimeout(3000)
    const [growth, started] = [watchGrowth(running), Date.now()]

    await requestArchive(study, 'live', 'all', user)
    let archive
    while (
      !(archive = await Archive.query().where('study_id', study.id).whereNotNull('size').first())
    ) {
      if (/failed/.test(running.output) || running.child.exitCode !== null)
        throw new Error(running.output)
      await setTimeout(500)
    }
    const [extra, seconds] = [growth(), Math.round((Date.now() - started) / 1000)]
    const { files, bytes } = await measureZip(archive)
    judge(
      `${kind}: ${files} files, ${(bytes / MB).toFixed()} MB, in ${seconds} s. The worker grew by ${extra} MB`,
      extra <= 150 && files >= CASES[name].clips
    )
  }
} finally {
  await app.terminate()
  await stopServers()
}
