import { IMAGE_NAME, LABELS, OURS, connect, removeContainers } from '#app/players/docker'
import { playerLock } from '#app/players/folders'
import { imageTag } from '#app/players/image'
import { tryLock } from '#app/queue/locks'
import PlayerVersion from '#models/player_version'
import { services } from '#start/services'

const IN_USE = 409

/** Removes this site's images of earlier recipes, and whatever a killed worker left in the engine. */
export async function removeUnusedImages(): Promise<string[]> {
  // A site that has never been given an engine, nor built with one, has nothing in it.
  if (!services.docker.host && !(await PlayerVersion.query().whereLike('key', 'built:%').first()))
    return []
  const docker = await connect()
  const filters = { label: [OURS] }
  const removed: string[] = []

  const containers = await docker.listContainers({ all: true, filters })
  const { Volumes: volumes } = await docker.listVolumes({ filters })
  const commits = [...containers, ...(volumes ?? [])].map((item) => item.Labels[LABELS.commit])
  for (const commit of new Set(commits.filter(Boolean))) {
    await using idle = await tryLock(playerLock(commit))
    if (idle) removed.push(...(await removeContainers(docker, commit)))
  }

  const current = await imageTag()
  for (const image of await docker.listImages({ filters })) {
    const tags = (image.RepoTags ?? []).filter((tag) => tag !== '<none>:<none>')
    // An image that someone tagged, or built on ours, has our label too.
    if (tags.some((tag) => tag === current || !tag.startsWith(`${IMAGE_NAME}:`))) continue
    try {
      await docker.getImage(tags[0] ?? image.Id).remove()
      removed.push(tags[0] ?? image.Id)
    } catch (error) {
      if ((error as { statusCode?: number }).statusCode !== IN_USE) throw error
    }
  }
  return removed
}
