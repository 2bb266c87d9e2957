import {
  appendFileSync,
  existsSync,
  readFileSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { test } from '@japa/runner'
import { startPlainSite } from '#tests/servers/plain_site'
import { studyhall } from '#tests/support/cli'
import { checkRestored, must } from '#tests/support/restoring'
import { fillSample, guestOf, readSample } from '#tests/support/sample_site'
import { folderWith } from '#tests/support/scratch'

test('a backup of a site at work restores to the same exports, and no damaged or newer one does', async (context) => {
  const { assert } = context
  await using site = await startPlainSite()
  const sample = await fillSample(site)
  const before = await readSample(site.api, sample)
  assert.lengthOf(Object.keys(before), 12)

  const backup = join(folderWith(), 'backup')
  const saver = await guestOf(
    site.playUrls[0],
    await site.deploy({
      'protocol.json': { frames: { a: { kind: 'exp-lookit-text' } }, sequence: ['a'] },
    })
  )
  let copying = true
  const copied = must(['backup', backup, '--data', site.data], site.env).finally(
    () => (copying = false)
  )
  for (let seq = 1; copying; seq++)
    await saver.must('POST', 'events', { events: [{ seq, type: 'frame', frame: 'a', data: seq }] })
  await copied
  const rowsOf = (table) =>
    readFileSync(join(backup, `tables/${table}.jsonl`), 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
  const saved = rowsOf('sessions').find(({ uuid }) => uuid === saver.id)
  assert.isAbove(saved.acknowledged, 0)
  assert.lengthOf(
    rowsOf('events').filter((event) => event.session_id === saved.id),
    saved.acknowledged
  )

  const restored = await checkRestored(context, backup, { token: site.api.token, sample, before })
  const refusal = async (...args) => {
    const { code, stderr } = await studyhall(args)
    assert.equal(code, 1)
    return stderr
  }
  assert.match(await refusal('restore', backup, '--data', restored), /a site here already/)
  assert.match(await refusal('backup', backup, '--data', restored), /not empty/)

  const empty = folderWith()
  const [{ key }] = readFileSync(join(backup, 'files.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
  appendFileSync(join(backup, 'files', key), 'x')
  assert.include(await refusal('restore', backup, '--data', empty), `${key} has changed`)
  assert.isFalse(existsSync(join(empty, 'files')))
  const manifest = JSON.parse(readFileSync(join(backup, 'backup.json')))
  writeFileSync(
    join(backup, 'backup.json'),
    JSON.stringify({ ...manifest, migrations: [...manifest.migrations, 'later'] })
  )
  assert.match(await refusal('restore', backup, '--data', empty), /newer release/)
  rmSync(join(backup, 'backup.json'))
  assert.match(await refusal('restore', backup, '--data', empty), /no whole backup/)
  assert.notInclude(readdirSync(empty), 'files')
}).timeout(120_000)
