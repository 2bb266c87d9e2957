// The thread of one study's cohorts. Nothing here may import the application's settings or models.
import { Game } from '#app/live/engine/game'
import { takeTurn } from '#app/live/engine/turn'
import type { TurnInput, TurnOutput } from '#app/live/engine/types'
import { serveScript } from '#app/server_scripts/serve'
import { readOutline } from '#protocol/live/outline'

export type ToEngine = TurnInput | { forget: number }

await serveScript<ToEngine, TurnOutput | null>((script, limits) => {
  const outline = readOutline(script.exported)
  const games = new Map<number, Game>()
  return (input) => {
    if ('forget' in input) return (games.delete(input.forget), null)
    if (input.opening) games.set(input.cohort, new Game(script, outline, limits, input.opening))
    return takeTurn(games.get(input.cohort)!, input)
  }
})
