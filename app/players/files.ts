import type { BuildLog } from '#app/builds/build_log'
import { playerLock } from '#app/players/folders'
import { type PlayerPin, describePlayer } from '#app/players/pin'
import { recipeHash } from '#app/players/recipe'
import { lock } from '#app/queue/locks'
import type { Manifest } from '#app/storage/blobs'
import PlayerVersion from '#models/player_version'

/** A player's built files. A commit is built once for all studies, however many ask at the same moment. */
export async function playerFiles(
  pin: PlayerPin,
  log: BuildLog,
  signal: AbortSignal
): Promise<Manifest> {
  await log.say(`Player: ${describePlayer(pin)}`)
  const prebuilt = !pin.url && (await PlayerVersion.filesOf(`bundled:${pin.commit}`))
  if (prebuilt) return prebuilt

  const key = `built:${pin.commit}:${await recipeHash()}`
  const cached = async (): Promise<Manifest | undefined> => {
    const files = await PlayerVersion.filesOf(key)
    if (files) await log.say('This player is built already')
    return files
  }
  const ready = await cached()
  if (ready) return ready

  await using turn = await lock(playerLock(pin.commit), signal, () =>
    log.say('Waiting for another build of this player')
  )
  const meanwhile = await cached()
  if (meanwhile) return meanwhile

  const { buildPlayer } = await import('#app/players/build')
  const files = await buildPlayer(pin, log, AbortSignal.any([signal, turn.lost]))
  await PlayerVersion.keep(key, files)
  return files
}
