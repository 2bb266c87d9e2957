import { existsSync } from 'node:fs'
import { mkdir, rename, rm, utimes, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { Readable } from 'node:stream'
import tar from 'tar-fs'
import type { BuildLog } from '#app/builds/build_log'
import { BUILDER, Workspace } from '#app/players/container'
import { connect, removeContainers } from '#app/players/docker'
import { draftFolder, shelf } from '#app/players/folders'
import { fetchCommit } from '#app/players/git'
import { buildImage } from '#app/players/image'
import { storeOutput } from '#app/players/output'
import type { PlayerPin } from '#app/players/pin'
import { type Manifest, readBlob } from '#app/storage/blobs'
import PlayerVersion from '#models/player_version'
import { describeLimit } from '#protocol/limits'
import { settings } from '#start/settings'

/** Builds a player in Docker and stores what it makes. The caller holds the commit's lock. */
export async function buildPlayer(
  pin: PlayerPin,
  log: BuildLog,
  stop: AbortSignal
): Promise<Manifest> {
  const docker = await connect()
  const { limits } = settings
  const late = AbortSignal.timeout(limits.buildSeconds * 1000)
  const signal = AbortSignal.any([stop, late])
  try {
    // A killed worker leaves its container behind.
    await removeContainers(docker, pin.commit)
    const checkout = await checkOut(pin, log, signal)
    await log.say('Building the image')
    const image = await buildImage(docker, (text) => log.add('imageLog', text), signal)
    const workspace = await Workspace.create(docker, image, pin.commit)
    const print = (text: string): void => log.add('buildLog', text)

    await log.say('Downloading dependencies, with their scripts off')
    const download = await workspace.container('download')
    const source = tar.pack(checkout, {
      map: (header) => ({ ...header, ...BUILDER, name: join('source', header.name) }),
    })
    await download.putArchive(Readable.from(source), { path: '/work', abortSignal: signal })
    await workspace.run(download, 'Downloading the dependencies', print, signal)

    await log.say('Running the build, with no network')
    const build = await workspace.container('build')
    await workspace.run(build, 'The build', print, signal)

    await log.say(`Collecting ember_build/deployments/${pin.commit}/dist`)
    const deployment = join(await shelf('deployments'), pin.commit)
    return await storeOutput(build, deployment, signal)
  } catch (error) {
    stop.throwIfAborted()
    if (!late.aborted) throw error
    throw new Error(
      `The build was stopped. The limit of seconds for a build is ${describeLimit(limits, 'buildSeconds')}.`
    )
  } finally {
    await removeContainers(docker, pin.commit)
  }
}

async function checkOut(pin: PlayerPin, log: BuildLog, signal: AbortSignal): Promise<string> {
  const folder = join(await shelf('checkouts'), pin.commit)
  await log.say(`Checking out to ember_build/checkouts/${pin.commit}`)
  if (!existsSync(folder)) {
    const draft = await draftFolder('checkouts', pin.commit)
    try {
      await (pin.url ? fetchCommit(pin.url, pin.commit, draft, signal) : writeSource(pin, draft))
      await rename(draft, folder)
    } finally {
      await rm(draft, { recursive: true, force: true })
    }
  }
  // Housekeeping counts a checkout's age from its last use.
  await utimes(folder, new Date(), new Date())
  return folder
}

async function writeSource({ commit }: PlayerPin, folder: string): Promise<void> {
  const files = await PlayerVersion.filesOf(`source:${commit}`)
  if (!files)
    throw new Error("This player is not in the store. Choose one on the study's Build page.")
  for (const [path, { sha256 }] of Object.entries(files)) {
    await mkdir(dirname(join(folder, path)), { recursive: true })
    await writeFile(join(folder, path), await readBlob(sha256))
  }
}
