import { randomBytes } from 'node:crypto'
import { mkdir } from 'node:fs/promises'
import { join } from 'node:path'
import { settings } from '#start/settings'

export type Shelf = 'checkouts' | 'deployments'

export async function shelf(name: Shelf): Promise<string> {
  const path = join(settings.dataDir, 'ember_build', name)
  await mkdir(path, { recursive: true })
  return path
}

/** An empty folder beside a commit's own, named so that housekeeping finds it after a crash. */
export async function draftFolder(name: Shelf, commit: string): Promise<string> {
  const path = join(await shelf(name), `${commit}.${randomBytes(4).toString('hex')}`)
  await mkdir(path)
  return path
}

/** The commit that a folder was made for, if a build made it. */
export function commitOfFolder(name: string): string | undefined {
  return /^([\da-f]{40}|[\da-f]{64})(\.[\da-f]{8})?$/.exec(name)?.[1]
}

/** Whoever holds it may touch the commit's folders and containers. */
export function playerLock(commit: string): string {
  return `player:${commit}`
}
