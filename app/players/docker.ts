import { createHmac } from 'node:crypto'
import Docker from 'dockerode'
import { reasonOf } from '#app/site/errors'
import { services } from '#start/services'
import { settings } from '#start/settings'

const PING_MS = 5000
const GONE = 404

export const IMAGE_NAME = 'studyhall-player-build'
export const LABELS = { site: 'studyhall.site', commit: 'studyhall.commit' }

/** Tells this site's images and containers from all others in the engine, a staging site's included. */
export const SITE = createHmac('sha256', settings.appKey)
  .update('docker')
  .digest('hex')
  .slice(0, 12)
export const OURS = `${LABELS.site}=${SITE}`

export async function connect(): Promise<Docker> {
  try {
    await new Docker({ timeout: PING_MS }).ping()
    return new Docker()
  } catch (error) {
    throw new Error(
      `This player has to be built in Docker, and no engine answers at ${services.docker.host ?? 'the usual socket'} (${reasonOf(error)}). ` +
        'Install Docker Engine where the jobs run (on Debian: apt-get install docker.io) and let the portal use its socket, or name another engine in DOCKER_HOST.'
    )
  }
}

/** Removes the containers and volumes of a commit's builds, running or not, and names them. */
export async function removeContainers(docker: Docker, commit: string): Promise<string[]> {
  const filters = { label: [OURS, `${LABELS.commit}=${commit}`] }
  const unlessGone = (error: { statusCode?: number }): void => {
    if (error.statusCode !== GONE) throw error
  }
  const containers = await docker.listContainers({ all: true, filters })
  for (const container of containers)
    await docker.getContainer(container.Id).remove({ force: true, v: true }).catch(unlessGone)
  const volumes = (await docker.listVolumes({ filters })).Volumes ?? []
  for (const volume of volumes) await docker.getVolume(volume.Name).remove().catch(unlessGone)
  return [...containers.map((one) => one.Names[0].slice(1)), ...volumes.map((one) => one.Name)]
}
