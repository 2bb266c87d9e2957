import { createWriteStream, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { test } from '@japa/runner'
import { ZipArchive } from 'archiver'
import { studyhall } from '#tests/support/cli'
import { fileWith, folderWith, zipWith } from '#tests/support/scratch'

const page = { kind: 'exp-lookit-text' }
const generator = (body) => fileWith(`function generateProtocol() { ${body} }`, 'protocol.js')

/** 40 MB of protocol in a few kilobytes. With `size`, the zip claims that it is that small. */
async function exploding(size?) {
  const path = join(folderWith(), 'study.zip')
  const zip = new ZipArchive().append(Buffer.alloc(40e6, ' '), { name: 'protocol.json' })
  await Promise.all([pipeline(zip, createWriteStream(path)), zip.finalize()])
  const bytes = readFileSync(path)
  if (size) bytes.writeUInt32LE(size, bytes.lastIndexOf('PK\x01\x02') + 24)
  return fileWith(bytes, 'study.zip')
}

function doubling(levels) {
  const frames = { f0: page }
  for (let level = 1; level <= levels; level++)
    frames[`f${level}`] = {
      kind: 'group',
      frameList: [frames[`f${level - 1}`], frames[`f${level - 1}`]],
    }
  return frames
}

test("input past each limit is refused by the limit's name, within a small heap", async ({
  assert,
}) => {
  const CASES = [
    [fileWith(' '.repeat(6e6)), 'LIMIT_PROTOCOL_BYTES'],
    [fileWith(`{"frames":${'['.repeat(1e6)}`), 'LIMIT_PROTOCOL_DEPTH'],
    [fileWith({ frames: { a: page }, sequence: Array(10_001).fill('a') }), 'LIMIT_RESOLVED_FRAMES'],
    [
      fileWith(
        JSON.stringify({ frames: { a: doubling(10).f10 }, sequence: Array(5000).fill('a') })
      ),
      'LIMIT_RESOLVED_',
    ],
    [generator('for (;;);'), 'LIMIT_SCRIPT_MS'],
    [generator('const all = []; for (;;) all.push(new Uint8Array(2 ** 23))'), 'LIMIT_SCRIPT_BYTES'],
    [
      await zipWith(
        Object.fromEntries(Array.from({ length: 20_001 }, (_, index) => [`assets/${index}`, '']))
      ),
      'LIMIT_STUDY_FILES',
    ],
    [await exploding(), 'LIMIT_PROTOCOL_BYTES'],
    [await exploding(3e9), 'LIMIT_STUDY_BYTES'],
    [await exploding(100), 'damaged'],
  ]
  for (const [path, named] of CASES) {
    const { code, stdout, stderr } = await studyhall(['check', path], {
      NODE_OPTIONS: '--max-old-space-size=160',
    })
    assert.deepEqual(
      [code, (stdout + stderr).includes(named)],
      [1, true],
      `${named}: ${stdout}${stderr}`
    )
  }
})
