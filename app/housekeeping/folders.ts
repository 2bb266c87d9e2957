import { lstat, readdir, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { type Shelf, commitOfFolder, playerLock, shelf } from '#app/players/folders'
import { tryLock } from '#app/queue/locks'

const DAY_MS = 86_400_000

/** Removes the folders that builds made and have not used for a day. */
export async function removeOldFolders(name: Shelf): Promise<string[]> {
  const root = await shelf(name)
  const removed: string[] = []
  for (const entry of await readdir(root, { withFileTypes: true })) {
    const commit = entry.isDirectory() && commitOfFolder(entry.name)
    if (!commit) continue
    await using idle = await tryLock(playerLock(commit))
    const path = join(root, entry.name)
    const stats = await lstat(path).catch(() => null)
    if (!idle || !stats || Date.now() - stats.mtimeMs < DAY_MS) continue
    await rm(path, { recursive: true, force: true })
    removed.push(path)
  }
  return removed
}
