import { execFile } from 'node:child_process'
import { mkdtempDisposable, readFile, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'

const MOST_CHARACTERS = 20_000
const PATIENCE_MS = 60_000

/** The words as WebM, in ffmpeg's English voice. Null where there is no ffmpeg, or it has no voice. */
export async function speak(
  words: string
): Promise<{ sound: Uint8Array; milliseconds: number } | null> {
  await using folder = await mkdtempDisposable(join(tmpdir(), 'studyhall-'))
  // In a file, the words cannot be taken for options.
  await writeFile(join(folder.path, 'words'), words.slice(0, MOST_CHARACTERS))
  const args = '-v error -progress pipe:1 -f lavfi -i flite=textfile=words -c:a libopus speech.webm'
  try {
    const { stdout } = await promisify(execFile)('ffmpeg', args.split(' '), {
      cwd: folder.path,
      timeout: PATIENCE_MS,
    })
    const [, microseconds] = [...stdout.matchAll(/out_time_us=(\d+)/g)].at(-1)!
    return {
      sound: await readFile(join(folder.path, 'speech.webm')),
      milliseconds: Math.round(Number(microseconds) / 1000),
    }
  } catch {
    return null
  }
}
