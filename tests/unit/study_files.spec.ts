import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from '@japa/runner'
import { checkStudy } from '#app/study_files/check'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { packagePath } from '#start/paths'
import { fileWith, folderWith, zipWith } from '#tests/support/scratch'
import { protocolOf, text } from '#tests/support/studies'

const protocol = protocolOf({ hello: text('Grüße, “world”') })
const written = JSON.stringify(protocol, null, 2)
const check = (path, limits = {}) => checkStudy(path, { ...DEFAULT_LIMITS, ...limits })

async function firstError(path, limits?) {
  const { problems } = await check(path, limits)
  return problems.find(({ severity }) => severity === 'error')
}

test.group('Study files, as people save them', () => {
  const utf16 = Buffer.from(`\uFEFF${written}`, 'utf16le')
  const ways = {
    'with a byte order mark': () => fileWith(`\uFEFF${written}`),
    'with CRLF': () => fileWith(written.replaceAll('\n', '\r\n')),
    'with CR': () => fileWith(written.replaceAll('\n', '\r')),
    'in UTF-16': () => fileWith(utf16),
    'in big-endian UTF-16': () => fileWith(Buffer.from(utf16).swap16()),
    'in Windows-1252': () =>
      fileWith(Buffer.from(written.replace('“', '\x93').replace('”', '\x94'), 'latin1')),
    'in UTF-8 with a stray byte': () =>
      fileWith(Buffer.concat([Buffer.from('// caf\xe9\n', 'latin1'), Buffer.from(written)])),
    'in a folder, in UTF-16 under another name': () =>
      folderWith({ 'mine.txt': utf16, 'photo.jpg': Buffer.from([0xff, 0xd8, 0xfe, 0xe0, 0]) }),
    'under another name': () => fileWith(written, 'final version.txt'),
    'with comments and final commas': () =>
      fileWith(`// ours\n${written.replace('"hello"\n', '"hello",\n')}`),
    'in a folder, in capitals': () =>
      folderWith({ 'Protocol.JSON': written, 'notes.txt': 'hello' }),
    'in a folder, under another name': () => folderWith({ 'mine.js': written, 'other.json': '{}' }),
    'zipped with its folder on a Mac': () =>
      zipWith({
        'study/protocol.json': written,
        'study/.DS_Store': 'x',
        '__MACOSX/study/._protocol.json': 'x',
      }),
  }
  for (const [way, save] of Object.entries(ways)) {
    test(`a protocol saved ${way} reads the same`, async ({ assert }) => {
      const checked = await check(await save())
      assert.deepEqual(checked.protocol, protocol)
    })
  }

  test('the examples have no errors', async ({ assert }) => {
    for (const name of ['which-has-more', 'bouncing-ball', 'bedtime-survey']) {
      assert.isUndefined(await firstError(packagePath('examples', name)))
    }
  })
})

test.group('Study files that cannot run', () => {
  test('a syntax error has its file and line', async ({ assert }) => {
    const error = await firstError(fileWith('{\n  "frames": {}\n  "sequence": []\n}', 'mine.json'))
    assert.containSubset(error, { file: 'mine.json', line: 3 })
    assert.match(error.message, /comma/)
  })

  test('a misspelt kind is an error, and a misspelt parameter a warning, each with the right word', async ({
    assert,
  }) => {
    const { problems } = await check(
      fileWith(
        protocolOf({ a: { kind: 'exp-lookit-txt' }, b: text('b', { showPrevousButton: false }) })
      )
    )
    assert.containSubset(problems, [
      { severity: 'error', path: 'frames.a.kind', line: 4 },
      { severity: 'warning', path: 'frames.b.showPrevousButton' },
    ])
    assert.match(JSON.stringify(problems), /exp-lookit-text.*showPreviousButton/)
  })

  test('a misspelling deep in a frame, or in a randomizer, is a warning too', async ({
    assert,
  }) => {
    const pick = {
      kind: 'choice',
      sampler: 'select',
      wichFrames: 0,
      frameOptions: [{ kind: 'exp-lookit-text', language: 'de', blocks: [{ titel: 'x' }] }],
    }
    const { problems } = await check(fileWith(protocolOf({ pick })))
    const messages = problems.map(({ message }) => message).join()
    for (const hint of [
      /"wichFrames".*"whichFrames"/,
      /"blocks\[0\].titel".*"title"/,
      /language "de"/,
    ])
      assert.match(messages, hint)
  })

  test('bad details, and a missing asset, are named', async ({ assert }) => {
    const picture = {
      kind: 'exp-lookit-images-audio',
      baseDir: 'assets',
      images: [{ src: 'Cat.png' }],
    }
    const { problems } = await check(
      folderWith({
        'protocol.json': protocolOf({ picture }),
        'assets/img/cat.png': 'x',
        'study.json': { name: 'x', min_age_months: 14 },
      })
    )
    assert.containSubset(problems, [
      { severity: 'error', file: 'study.json', line: 3, path: 'min_age_months' },
    ])
    assert.match(JSON.stringify(problems), /Cat.png.*not among.*img\/cat.png/)
  })

  test('each wrong kind of file gets its own cause', async ({ assert }) => {
    const zip = readFileSync(await zipWith({ 'protocol.json': written, 'aa/evil.txt': 'x' }))
    const edited = (from, to) =>
      fileWith(Buffer.from(zip.toString('latin1').replaceAll(from, to), 'latin1'))
    const causes = [
      [join(folderWith(), 'gone'), /no such file/],
      [fileWith(''), /empty/],
      [fileWith(Buffer.from([0x89, 0x50, 0, 0, 1])), /not plain text/],
      [fileWith(Buffer.from('{"a": "\xc4\xe3\xba\xc3"}', 'latin1')), /Save the file as UTF-8/],
      [fileWith('[]'), /needs "frames"/],
      [fileWith('['.repeat(100_000)), /LIMIT_PROTOCOL_DEPTH/],
      [folderWith({ 'notes.txt': 'x' }), /no protocol/],
      [folderWith({ 'a.json': written, 'b.json': written }), /several protocols: a.json, b.json/],
      [fileWith(zip.subarray(0, 200)), /damaged/],
      [edited('"hello"', '"jello"'), /checksum/],
      [edited('aa/evil', '../evil'), /does not stay inside/],
    ]
    for (const [path, cause] of causes) {
      const { message } = await firstError(path)
      assert.match(message, cause)
    }
  })

  test('limits are named', async ({ assert }) => {
    const zip = await zipWith({ 'protocol.json': written, 'assets/a': 'x'.repeat(5000) })
    for (const [limits, name] of [
      [{ studyFiles: 1 }, 'STUDY_FILES'],
      [{ studyBytes: 4000 }, 'STUDY_BYTES'],
      [{ protocolBytes: 20 }, 'PROTOCOL_BYTES'],
    ]) {
      const { message } = await firstError(zip, limits)
      assert.include(message, `LIMIT_${name}`)
    }
  })
})
