import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import db from '@adonisjs/lucid/services/db'
import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { verifyBundle } from '#app/proof/verify_bundle'
import { verifyStudy } from '#app/proof/verify_site'
import { sha256 } from '#app/site/secrets'
import { blobKey } from '#app/storage/blobs'
import { studyStore } from '#app/storage/store'
import Study from '#models/study'
import StudyLog from '#models/study_log'
import { unzip } from '#tests/support/archives'
import { studyhall } from '#tests/support/cli'
import { command } from '#tests/support/in_process'
import { family, reviewer } from '#tests/support/people'
import { fileWith, folderWith, zipWith } from '#tests/support/scratch'
import { SMALL, studyIn } from '#tests/support/studies'

test.group('A bundle', (group) => {
  let study
  let revision
  let zip
  let files
  let sessions
  const download = (who, hash = revision) => who.get(`${study.path}/revisions/${hash}/bundle.zip`)

  group.setup(async () => {
    const upload = await zipWith({
      'protocol.json': SMALL,
      'assets/é.txt': 'A stimulus',
      'assets/empty.txt': '',
    })
    study = await studyIn('active', { upload })
    revision = (await study.read()).revision
    const parent = await family({ name: 'Nickname' })
    const child = await parent.addChild('Firstname', 1500, {
      additionalInformation: 'Goes to a nursery',
    })
    sessions = {
      accepted: await study.visit(parent, child),
      rejected: await study.guest(),
      waiting: await study.guest(),
      child,
    }
    for (const name of ['accepted', 'rejected', 'waiting']) {
      await sessions[name].answer('0-hello', { said: `${name} answer` })
      await sessions[name].answer('1-exit', {
        frameType: 'EXIT',
        birthDate: `${child.birthday}T00:00:00.000Z`,
      })
      await sessions[name].record('0-hello', 'a clip', true)
      if (name !== 'waiting')
        await study.owner.must('PUT', `sessions/${sessions[name].id}/consent`, { ruling: name })
    }
    await study.owner.must('PUT', `sessions/${sessions.rejected.id}/tally`, { tallied: false })
    await study.edit({ purpose: 'Later' })
    for (const step of ['submit', 'approve']) await study.amend(step)
    await study.build('deploy')
    await (await study.guest()).answer('0-hello', { said: 'later answer' })
    zip = (await download(study.owner)).bytes
    files = await unzip(zip)
  })

  /** The bundle as someone would leave it who changes files, and writes new checksums. */
  function forged(changes) {
    const { SHA256SUMS, ...all } = { ...files, ...changes }
    const kept = Object.entries(all).filter(([, content]) => content !== null)
    const sums = kept.map(([name, content]) => `${sha256(content)}  ${name}\n`).join('')
    return folderWith({ ...Object.fromEntries(kept), SHA256SUMS: sums })
  }

  test('holds the files, the player, the approval and the data with seeds, and verifies', async ({
    assert,
  }) => {
    assert.includeMembers(Object.keys(files), [
      'study/assets/é.txt',
      'player/player.js',
      'published/protocol.json',
      'data/overview-dict.csv',
      'data/frames-dict.csv',
      'checks.json',
    ])
    assert.equal(
      String(files['data/seeds.csv']),
      `"response_uuid","seed"\r\n"${sessions.accepted.id}",${sessions.accepted.seed}\r\n`
    )
    const { extra } = (await study.log()).find(({ action }) => action === 'bundled')
    for (const path of [fileWith(zip, 'bundle.zip'), folderWith(files)]) {
      const { code, stdout } = await command('verify', path)
      assert.equal(code, 0, stdout)
      assert.include(stdout, `Approved by ${reviewer.email}`)
      assert.include(stdout, `Fingerprint: ${extra.fingerprint}`)
    }
  })

  test('holds only what consent allows, of that revision, and nothing that identifies', async ({
    assert,
  }) => {
    const all = Object.values(files).join('\n')
    assert.include(all, 'accepted answer')
    const { rejected, waiting, child } = sessions
    const barred = [
      'rejected answer',
      'waiting answer',
      'later answer',
      rejected.id,
      waiting.id,
      'Firstname',
      'Nickname',
      'nursery',
      child.birthday,
      child.uuid,
    ]
    assert.deepEqual(
      barred.filter((words) => all.includes(words)),
      []
    )
    assert.notInclude(Object.keys(files).join(), 'webm')
    for (const who of [reviewer, await study.member('manager')])
      assert.propertyVal(await download(who), 'status', 403)
  })

  test('fails with any one byte changed', async ({ assert }) => {
    const path = fileWith('', 'bundle.zip')
    // Headers and the comment are at the two ends, and no checksum inside covers them.
    const places = fc.oneof(
      fc.nat(zip.length - 1),
      fc.nat(60),
      fc.integer({ min: zip.length - 200, max: zip.length - 1 })
    )
    const examples = [0, 10, zip.length - 70, zip.length - 1].map((place) => [place, 1])
    await fc.assert(
      fc.asyncProperty(places, fc.integer({ min: 1, max: 255 }), async (place, bits) => {
        const altered = Buffer.from(zip)
        altered[place] ^= bits
        writeFileSync(path, altered)
        assert.isNotEmpty((await verifyBundle(path)).faults)
      }),
      { numRuns: 12, examples }
    )
  })

  test('names the file that was altered, added or taken out', async ({ assert }) => {
    const { 'data/frames.csv': lost, ...rest } = files
    const folder = folderWith({ ...rest, 'data/more.csv': '' })
    const path = join(folder, 'data/responses.json')
    writeFileSync(path, readFileSync(path, 'utf8').replace('accepted answer', 'accepted answes'))
    const { code, stdout } = await command('verify', folder)
    assert.equal(code, 1)
    assert.deepEqual(stdout.split('\n').slice(0, -2), [
      'data/responses.json was altered.',
      'data/frames.csv is missing.',
      'data/more.csv was added.',
    ])
  })

  test('new checksums do not hide a change to the study, the player or the log', async ({
    assert,
  }) => {
    const log = String(files['log.jsonl'])
    for (const [changes, fault] of [
      [{ 'study/assets/é.txt': 'Another' }, /study\/assets\/é.txt was altered/],
      [{ 'study/assets/more.txt': '' }, /more.txt was added/],
      [
        { 'revision.json': String(files['revision.json']).replace('Test study', 'Best study') },
        /revision.json was altered/,
      ],
      [{ 'player/player.js': '' }, /not the player/],
      [
        { 'log.jsonl': log.replace(reviewer.email, 'other@example.org') },
        /Row 3 of the log \(approved/,
      ],
      [{ 'log.jsonl': log.replace(/.*\n$/, '') }, /does not end where it should/],
    ]) {
      const { faults } = await verifyBundle(forged(changes))
      assert.lengthOf(faults, 1)
      assert.match(faults[0], fault)
    }
  })
})

test.group("A site's log", () => {
  test('stays one chain under writers at once', async ({ assert }) => {
    const { id, uuid } = await Study.findByOrFail({ uuid: (await studyIn('created')).id })
    const write = (count) =>
      db.transaction((trx) =>
        StudyLog.write(trx, { id }, null, 'previews_deleted', { mode: 'é\u2028', count })
      )
    await Promise.all(Array.from({ length: 12 }, (_, count) => write(count)))
    const { faults, facts } = await verifyStudy(id, uuid)
    assert.isEmpty(faults)
    assert.match(facts[0], /^13 rows/)
  })

  test('shows a changed or deleted row, a changed revision or file, and a study that runs unapproved', async ({
    assert,
  }) => {
    const study = await studyIn('approved', {
      upload: await zipWith({ 'protocol.json': SMALL, 'assets/a.txt': `Of ${reviewer.email}` }),
    })
    const { files } = await study.edit({ purpose: 'Not approved' })
    const { id, uuid, revisionId } = await Study.findByOrFail({ uuid: study.id })
    const row = (action) => db.from('study_logs').where({ study_id: id, action })
    const key = blobKey(files['assets/a.txt'].sha256)
    let known = (await verifyStudy(id, uuid)).faults
    assert.isEmpty(known)

    for (const [tamper, fault] of [
      [
        () => db.from('studies').where({ id }).update({ live_revision_id: revisionId }),
        /has no approval/,
      ],
      [
        () => studyStore.put(key, `Of ${reviewer.email}!`),
        /assets\/a.txt of revision \w+ was altered/,
      ],
      [
        () => db.from('revisions').where('id', revisionId).update({ details: '{}' }),
        /record of revision \w+ was altered/,
      ],
      [() => row('edited').delete(), /does not end where it should/],
      [
        () => row('approved').update({ user_id: study.owner.user.id }),
        /Row 3 of the log \(approved/,
      ],
      [() => row('created').delete(), /Row 1 of the log \(submitted/],
    ]) {
      await tamper()
      const { faults } = await verifyStudy(id, uuid)
      assert.match(faults.filter((one) => !known.includes(one)).join(), fault)
      known = faults
    }
    const sound = await studyIn('created')
    const { DATA_DIR, DATABASE_URL } = process.env
    const { code, stdout } = await studyhall(
      ['verify', '--data', DATA_DIR],
      DATABASE_URL ? { DATABASE_URL } : {}
    )
    assert.equal(code, 1)
    assert.include(stdout, `Study ${uuid}: Row 1 of the log`)
    assert.notInclude(stdout, sound.id)
    // Other tests list every study.
    await db
      .from('studies')
      .where({ id })
      .update({
        state: 'archived',
        revision_id: db.raw('approved_revision_id'),
        live_revision_id: null,
      })
  })

  test('verify does not take a missing site for a sound one', async ({ assert }) => {
    const { DATABASE_URL } = process.env
    delete process.env.DATABASE_URL
    const { code, stderr } = await command('verify', '--data', folderWith())
    if (DATABASE_URL) process.env.DATABASE_URL = DATABASE_URL
    assert.equal(code, 1)
    assert.match(stderr, /There is no site/)
  })
})
