import { gzipSync } from 'node:zlib'
import { test } from '@japa/runner'
import { drive } from '#simulation/robot'
import { openStudy } from '#tests/support/player'
import { text } from '#tests/support/studies'

const textFrames = (count) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, index) => [`frame-${index + 100}`, text('Some <b>text</b>')])
  )

test.group("The player's weight", () => {
  test('all the script and style that shows a first frame is within 50 kB gzipped', async (context) => {
    async function weigh(frames) {
      const bodies = []
      const before = (page) =>
        page.on('response', (reply) => /\.(js|css)$/.test(reply.url()) && bodies.push(reply.body()))
      await openStudy(context, frames, { before })
      return (await Promise.all(bodies)).reduce((sum, body) => sum + gzipSync(body).length, 0)
    }
    const total = await weigh(textFrames(1))
    const withLink = await weigh({ a: text('<a href="https://example.org">A link</a>') })
    console.log(`    First load: ${total} bytes gzipped, and ${withLink} with the sanitiser`)
    context.assert.isAtMost(total, 50_000)
  })

  test('the bytes sent grow in step with the number of frames', async (context) => {
    async function bytesSent(frames) {
      let bytes = 0
      const before = (page) =>
        page.on('request', (request) => (bytes += request.postDataBuffer()?.length ?? 0))
      const { page, finished } = await openStudy(context, textFrames(frames), { before })
      await drive(page)
      await finished()
      return bytes
    }
    const [few, many] = [await bytesSent(8), await bytesSent(32)]
    console.log(`    Sent: ${few} bytes for 8 frames, ${many} for 32`)
    context.assert.approximately(many / few, 4, 0.3)
  })
})
