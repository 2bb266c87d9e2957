import { test } from '@japa/runner'
import { startPlainSite } from '#tests/servers/plain_site'
import { newDatabase } from '#tests/servers/postgres'
import { newBucket } from '#tests/servers/stores'
import { checkRestored, must } from '#tests/support/restoring'
import { fillSample, readSample } from '#tests/support/sample_site'
import { folderWith } from '#tests/support/scratch'

test('a site moves from SQLite and a folder to PostgreSQL and two buckets, and back', async (context) => {
  // An empty address keeps a command on SQLite, where these tests would give it PostgreSQL.
  const embedded = { DATABASE_URL: '' }
  await using site = await startPlainSite({ settings: embedded })
  const sample = await fillSample(site)
  const expected = { token: site.api.token, sample, before: await readSample(site.api, sample) }
  const [there, back] = [folderWith(), folderWith()]
  await must(['backup', there, '--data', site.data], site.env)

  const atScale = async () => ({
    DATABASE_URL: await newDatabase(),
    STORE_URL: (await newBucket('gs')).url,
    STORE_VIDEO_URL: (await newBucket('s3')).url,
  })
  await checkRestored(context, there, expected, await atScale())

  const [data, env] = [folderWith(), await atScale()]
  await must(['restore', there, '--data', data], env)
  await must(['backup', back, '--data', data], env)
  await checkRestored(context, back, expected, embedded)
})
