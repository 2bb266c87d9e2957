import { createInterface } from 'node:readline'
import { type Readable, addAbortSignal } from 'node:stream'
import type Docker from 'dockerode'
import { IMAGE_NAME, LABELS, SITE } from '#app/players/docker'
import { RECIPE_FILES, RECIPE_FOLDER, recipeHash } from '#app/players/recipe'
import { services } from '#start/services'

interface Progress {
  stream?: string
  status?: string
  progress?: string
  error?: string
}

export async function imageTag(): Promise<string> {
  return `${IMAGE_NAME}:${SITE}-${await recipeHash()}`
}

/** Builds the image every time: Docker's cache makes that quick. Nothing of a repository goes into it. */
export async function buildImage(
  docker: Docker,
  print: (text: string) => void,
  signal: AbortSignal
): Promise<string> {
  const { baseImage, downloadNetwork, npmRegistry } = services.docker
  const tag = await imageTag()
  const output = await docker.buildImage(
    { context: RECIPE_FOLDER, src: [...RECIPE_FILES] },
    {
      t: tag,
      buildargs: { BASE_IMAGE: baseImage, ...(npmRegistry && { NPM_REGISTRY: npmRegistry.href }) },
      labels: { [LABELS.site]: SITE },
      networkmode: downloadNetwork === 'bridge' ? 'default' : downloadNetwork,
      forcerm: true,
      abortSignal: signal,
    }
  )
  for await (const line of createInterface(addAbortSignal(signal, output as Readable))) {
    const { stream, status, progress, error } = JSON.parse(line || '{}') as Progress
    if (!progress) print(stream ?? (error || status ? `${error ?? status}\n` : ''))
    if (error)
      throw new Error(`The image could not be built on ${baseImage} (DOCKER_BASE_IMAGE): ${error}`)
  }
  return tag
}
