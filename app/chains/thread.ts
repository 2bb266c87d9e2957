// The thread of one revision's tasks. Nothing here may import the application's settings or models.
import { serveScript } from '#app/server_scripts/serve'
import type { ChainRequest } from '#protocol/chains/declare'
import { ChainScript } from '#sandbox/chain_script'
import { ScriptFault } from '#sandbox/server_script'

export type ToTasks = [request: ChainRequest, occasion: string]
export type FromTasks = { json: string } | { fault: string }

await serveScript<ToTasks, FromTasks>((script) => {
  const tasks = new ChainScript(script)
  return (input) => {
    try {
      return { json: tasks.call(...input) }
    } catch (error) {
      if (!(error instanceof ScriptFault)) throw error
      const { file, line } = error.place
      return { fault: `${file}${line ? `:${line}` : ''}: ${error.message}` }
    }
  }
})
