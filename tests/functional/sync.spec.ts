import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from '@japa/runner'
import { command } from '#tests/support/in_process'
import { researcher } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { fileWith, folderWith, zipWith } from '#tests/support/scratch'
import { SMALL, formWith, labOf, protocolOf, studyIn, text } from '#tests/support/studies'

const read = (...path) => readFileSync(join(...path), 'utf8')

function as(person) {
  return async (...args) => {
    const result = await command(...args, '--url', portal.url, '--token', person.token)
    return { ...result, moved: result.stdout.split('\n').slice(0, -2) }
  }
}

test.group('A study in a folder', () => {
  test('new, push and pull give the same revision on both sides, and then move only what changed', async ({
    assert,
  }) => {
    const owner = await researcher()
    await labOf(owner, { name: 'Folder lab' })
    const [run, mine, theirs] = [
      as(owner),
      join(folderWith(), 'mine'),
      join(folderWith(), 'theirs'),
    ]
    assert.propertyVal(await command('new', mine, '--from', 'Which-Has-More'), 'code', 0)
    assert.match((await command('new', mine, '--from', 'dot-motion')).stderr, /is not empty/)
    assert.match(
      (await command('new', theirs, '--from', 'dot-motoin')).stderr,
      /Did you mean "dot-motion"/
    )
    assert.match((await run('push', mine)).stderr, /needs --lab/)

    const first = await run('push', mine, '--lab', 'folder lab')
    assert.includeMembers(first.moved, [
      'sent protocol.json',
      'sent assets/mp4/ball.mp4',
      'set image',
    ])
    const address = /http\S+/.exec(first.stdout)[0]
    await run('pull', theirs, '--study', address)
    for (const [name, folder] of [
      ['push', theirs],
      ['pull', theirs],
      ['push', mine],
      ['pull', mine],
    ])
      assert.deepEqual((await run(name, folder)).moved, ['Nothing has changed.'])

    writeFileSync(join(theirs, 'assets/img/plate-4.svg'), '<svg/>')
    rmSync(join(theirs, 'assets/ogg/chime.ogg'))
    writeFileSync(
      join(theirs, 'study.json'),
      read(theirs, 'study.json').replace('Which plate', 'Which dish')
    )
    assert.deepEqual((await run('push', theirs)).moved, [
      'sent assets/img/plate-4.svg',
      'removed assets/ogg/chime.ogg',
      'set name',
    ])
    assert.deepEqual((await run('pull', mine)).moved, [
      'got assets/img/plate-4.svg',
      'removed assets/ogg/chime.ogg',
      'set name',
    ])
    assert.equal(read(mine, 'assets/img/plate-4.svg'), '<svg/>')
    assert.isFalse(existsSync(join(mine, 'assets/ogg/chime.ogg')))
    assert.containSubset(JSON.parse(read(mine, 'study.json')), {
      name: 'Which dish has more?',
      image: 'picture.svg',
    })
  })

  test("neither side's changes are lost without --force", async ({ assert }) => {
    const study = await studyIn('created')
    const [run, folder] = [as(study.owner), folderWith()]
    const write = (words) =>
      writeFileSync(
        join(folder, 'protocol.json'),
        JSON.stringify(protocolOf({ hello: text(words) }))
      )
    await run('pull', folder, '--study', study.id)

    write('Mine')
    await study.edit({ purpose: 'Theirs', public: true })
    assert.match((await run('push', folder)).stderr, /Pull first/)
    assert.deepEqual((await run('pull', folder)).moved, ['set purpose', 'set public'])
    await study.edit({ public: false })
    assert.deepEqual((await run('push', folder)).moved, ['sent protocol.json'])
    assert.containSubset(await study.read(), { purpose: 'Theirs', public: false })

    write('Mine again')
    await study.edit({ protocol: protocolOf({ hello: text('Theirs too') }) })
    assert.containSubset(await run('pull', folder), { code: 1 })
    assert.include(read(folder, 'protocol.json'), 'Mine again')
    await run('pull', folder, '--force')
    assert.include(read(folder, 'protocol.json'), 'Theirs too')

    const stranger = folderWith({ 'protocol.json': SMALL })
    assert.match((await run('push', stranger, '--study', study.id)).stderr, /never had that study/)
    assert.deepEqual((await run('push', stranger, '--study', study.id, '--force')).moved, [
      'sent protocol.json',
    ])
  })

  test('other encodings, line ends and letter case are no change', async ({ assert }) => {
    const protocol = JSON.stringify(protocolOf({ hello: text('Héllo') }), null, 2)
    const upload = await zipWith({
      'protocol.json': protocol,
      'frames/a.css': 'a {}\n',
      'assets/a.txt': 'A',
    })
    const study = await studyIn('created', { upload })
    const folder = folderWith({
      'Protocol.JSON': Buffer.from(`\uFEFF${protocol.replaceAll('\n', '\r\n')}`, 'utf16le'),
      ...{ 'Frames/a.css': 'a {}\r\n', 'ASSETS/a.txt': 'A' },
    })
    const run = as(study.owner)
    assert.deepEqual((await run('push', folder, '--study', study.id)).moved, [
      'Nothing has changed.',
    ])
    await study.edit({ protocol: SMALL })
    await run('pull', folder)
    assert.deepEqual(JSON.parse(read(folder, 'Protocol.JSON')), SMALL)
  })

  test('a folder never decides where the token goes', async ({ assert }) => {
    const link = { url: portal.playUrl, study: '1', revision: '1', details: {}, picture: {} }
    const { code, stderr } = await as(await researcher())(
      'push',
      folderWith({ 'protocol.json': SMALL, '.studyhall.json': link })
    )
    assert.equal(code, 1)
    assert.include(stderr, `belongs to a study on ${portal.playUrl}`)
  })
})

test.group('Importing Psych-DS materials', () => {
  const GENERATOR = `function generateProtocol() {\r\n  return ${JSON.stringify(SMALL)}\r\n}`
  const download = (protocol) => ({
    'dataset_description.json': { name: 'Imported' },
    'materials/study_ad_info.json': {
      purpose: 'To learn',
      compensation: 'A book',
      criteria_expression: null,
      must_have_participated: ['Another study'],
      must_not_have_participated: '',
    },
    'data/raw/all_responses.json': [{ frames: {}, sequence: [], answer: 'private' }],
    ...protocol,
  })

  /** Lookit starts each name with a slash, which a library for zips will not write. */
  async function asLookitZips(files) {
    const path = await zipWith(
      Object.fromEntries(Object.entries(files).map(([name, content]) => [`~${name}`, content]))
    )
    return fileWith(
      Buffer.from(readFileSync(path, 'latin1').replace(/~(?=materials\/|data)/g, '/'), 'latin1'),
      'download.zip'
    )
  }

  test("Lookit's zip becomes a study, without its data", async ({ assert }) => {
    const { owner, lab } = await studyIn('created')
    for (const [written, file, protocol] of [
      [{ 'materials/study_protocol.json': SMALL }, 'protocol.json', SMALL],
      [
        { 'materials/protocol_generator.js': JSON.stringify(GENERATOR) },
        'protocol.js',
        `${GENERATOR.replaceAll('\r', '')}\n`,
      ],
    ]) {
      const study = await owner.must(
        'POST',
        'studies',
        await formWith({ lab }, { upload: await asLookitZips(download(written)) })
      )
      assert.containSubset(study, {
        name: 'Imported',
        purpose: 'To learn',
        compensation_description: 'A book',
      })
      assert.deepEqual([Object.keys(study.files), study.protocol], [[file], protocol])
    }
  })

  test("so does the folder, its materials alone, and this portal's own download", async ({
    assert,
  }) => {
    const study = await studyIn('created', { name: 'Imported', purpose: 'To learn' })
    const own = await study.owner.get(`${study.path}/exports/psychds.zip`)
    const unpacked = folderWith(download({ 'materials/study_protocol.json': SMALL }))
    for (const source of [unpacked, join(unpacked, 'materials'), fileWith(own.bytes, 'own.zip')]) {
      const folder = folderWith()
      assert.propertyVal(await command('new', folder, '--from', source), 'code', 0)
      assert.deepEqual(JSON.parse(read(folder, 'protocol.json')), SMALL)
      assert.containSubset(JSON.parse(read(folder, 'study.json')), {
        name: 'Imported',
        purpose: 'To learn',
      })
      assert.isFalse(existsSync(join(folder, 'data')))
    }
    const broken = folderWith(download({ 'materials/study_ad_info.json': '{\n"purpose" }' }))
    assert.match((await command('check', broken)).stdout, /study_ad_info.json, line 2/)
  })
})
