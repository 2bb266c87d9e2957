import { execFileSync, spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { extname, join } from 'node:path'
import { fileWith, folderWith } from '#tests/support/scratch'

const made = new Map()

/** A short picture, sound or film in the format that a file name's ending asks for. */
export function generatedMedia(name, seconds = 0.5) {
  const ending = extname(name).toLowerCase() || '.png'
  const key = `${seconds}${ending}`
  if (!made.has(key)) {
    const picture = ['-f', 'lavfi', '-i', `testsrc=s=320x180:r=10:d=${seconds}`]
    const sound = ['-f', 'lavfi', '-i', `sine=d=${seconds}`]
    const inputs = /png|jpe?g|gif|webp/.test(ending)
      ? [...picture, '-frames:v', '1']
      : /mp3|ogg|wav|m4a/.test(ending)
        ? sound
        : [...picture, ...sound, '-pix_fmt', 'yuv420p']
    const path = join(folderWith(), `media${ending}`)
    execFileSync('ffmpeg', ['-v', 'error', ...inputs, path])
    made.set(key, readFileSync(path))
  }
  return made.get(key)
}

/** Answers every request for an outside host with generated media. */
export function standInForOutsideHosts(page, seconds?) {
  return page.context().route(
    ({ hostname }) => !/(^|\.)localhost$|^127\.0\.0\.1$/.test(hostname),
    (route) => {
      const { pathname } = new URL(route.request().url())
      const known = /\.(png|jpe?g|gif|webp|mp3|ogg|wav|m4a|mp4|webm|mov)$/i.test(pathname)
      return route.fulfill({
        body: generatedMedia(known ? pathname : 'any.png', seconds),
        headers: { 'access-control-allow-origin': '*' },
      })
    }
  )
}

/** The kinds of stream in a video, how many seconds of it can be read, and how many it says that it has. */
export function probe(bytes) {
  const args = [
    '-v',
    'error',
    '-of',
    'json',
    '-show_entries',
    'stream=codec_type:packet=pts_time:format=duration',
    fileWith(bytes, 'clip'),
  ]
  const { stdout, stderr } = spawnSync('ffprobe', args, { maxBuffer: 2 ** 26 })
  const { streams, packets, format } = JSON.parse(stdout)
  const seconds = Math.max(...packets.map((packet) => Number(packet.pts_time)))
  return {
    streams: streams.map((stream) => stream.codec_type).sort(),
    seconds,
    declared: Number(format.duration),
    complaints: String(stderr),
  }
}
