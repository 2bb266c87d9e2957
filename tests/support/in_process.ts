import { main } from '../../commands/main.js'

/** Runs a command that starts no portal of its own, without the cost of a process. */
export async function command(...args) {
  const [log, error, write] = [console.log, console.error, process.stderr.write]
  const result = { code: 0, stdout: '', stderr: '' }
  const listeners = process.stdout.listeners('error')
  console.log = (line) => (result.stdout += `${line}\n`)
  console.error = (line) => (result.stderr += `${line}\n`)
  process.stderr.write = (text) => Boolean((result.stderr += text))
  try {
    result.code = await main(args)
    return result
  } finally {
    Object.assign(console, { log, error })
    process.stderr.write = write
    for (const added of process.stdout.listeners('error'))
      if (!listeners.includes(added)) process.stdout.off('error', added)
  }
}
