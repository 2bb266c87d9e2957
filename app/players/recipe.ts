import { readFile } from 'node:fs/promises'
import { sha256 } from '#app/site/secrets'
import { packagePath } from '#start/paths'
import { services } from '#start/services'

export const RECIPE_FOLDER = packagePath('ember_build')
export const RECIPE_FILES = ['Dockerfile', 'build.sh', 'environment']

/** Changes with anything that decides what a commit is built into. */
export async function recipeHash(): Promise<string> {
  const texts = RECIPE_FILES.map((file) => readFile(`${RECIPE_FOLDER}/${file}`, 'utf8'))
  return sha256(JSON.stringify([services.docker.baseImage, await Promise.all(texts)])).slice(0, 16)
}
