import {
  cpSync,
  globSync,
  readFileSync,
  readdirSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs'
import { basename, join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { test } from '@japa/runner'
import Database from 'better-sqlite3'
import { packagePath } from '#start/paths'
import { Taker } from '#tests/support/chains'
import { serve, studyhall } from '#tests/support/cli'
import { ApiClient } from '#tests/support/clients'
import { checkRestored, must } from '#tests/support/restoring'
import { guestOf, readSample } from '#tests/support/sample_site'
import { folderWith } from '#tests/support/scratch'
import { rowsIn } from '#tests/support/tasks'

const RELEASES = globSync(packagePath('tests/fixtures/releases/*/'))

function opened(release) {
  const data = folderWith()
  cpSync(join(release, 'data'), data, { recursive: true })
  const file = join(data, 'studyhall.sqlite3')
  writeFileSync(file, gunzipSync(readFileSync(`${file}.gz`)))
  rmSync(`${file}.gz`)
  const change = (sql) => new Database(file).exec(sql).close()
  return { data, file, change, ...JSON.parse(readFileSync(join(release, 'contents.json'))) }
}

/** A later release may add columns and keys, and may take none away. */
function parsed(name, text) {
  if (name.endsWith('.csv')) return rowsIn(text)
  if (name.endsWith('.jsonl'))
    return text
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
  return /^[[{]/.test(text) ? JSON.parse(text) : text
}

test.group('Data folders of releases', () => {
  test('there is at least one', ({ assert }) => assert.isNotEmpty(RELEASES))

  for (const release of RELEASES) {
    test(`that of ${basename(release)} opens whole, and its study goes on`, async ({ assert }) => {
      const { data, token, sample, contents } = opened(release)
      await using server = await serve(data)
      const read = await readSample(new ApiClient(`${server.url}/admin/api/v1`, token), sample)
      for (const [name, text] of Object.entries(contents))
        assert.containSubset([parsed(name, read[name])], [parsed(name, text)], name)
      assert.deepEqual(
        await new Taker([await guestOf(server.playUrl, sample.study)]).finish(),
        [2.5]
      )
    })
  }

  test('an older one is copied before it is migrated, and its backup is migrated as it is restored', async (context) => {
    const { assert } = context
    const { data, change, token, sample } = opened(RELEASES.toSorted()[0])
    change(
      `drop index sessions_study_id_mode_ruling_has_video_index; delete from adonis_schema where name like '%0051%'`
    )
    const backup = folderWith()
    await must(['backup', backup, '--data', data])

    await using server = await serve(data)
    const [copy] = globSync(join(data, 'before_upgrade/*'))
    const kept = new Database(copy, { readonly: true })
    const count = (from) => kept.prepare(`select count(*) from ${from}`).pluck().get()
    assert.deepEqual([count('sessions'), count("adonis_schema where name like '%0051%'")], [4, 0])
    kept.close()
    const before = await readSample(new ApiClient(`${server.url}/admin/api/v1`, token), sample)
    await checkRestored(context, backup, { token, sample, before })

    utimesSync(copy, 0, 0)
    await must(['cleanup_upgrade_copies', '--data', data])
    assert.isEmpty(readdirSync(join(data, 'before_upgrade')))
  }).timeout(60_000)

  test('a newer one is refused, and left as it is', async ({ assert }) => {
    const { data, file, change } = opened(RELEASES[0])
    change(
      "insert into adonis_schema (name, batch) values ('database/migrations/9999_later', 2); pragma journal_mode = wal"
    )
    const before = readFileSync(file)
    const { code, stderr } = await studyhall(['serve', '--port', '0', '--data', data])
    assert.deepEqual([code, /written by a newer release/.test(stderr)], [1, true])
    assert.isTrue(readFileSync(file).equals(before))
  })
})
