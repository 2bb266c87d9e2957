import { readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { test } from '@japa/runner'
import { Selection } from '#app/exports/selection'
import { writeTables } from '#app/simulations/write_tables'
import Study from '#models/study'
import { folderWith } from '#tests/support/scratch'
import { studyIn } from '#tests/support/studies'

test('tables written in one pass are the downloads, also when later sessions add columns', async ({
  assert,
}) => {
  const study = await studyIn('active', { access: 'guest' })
  for (const words of [
    [{ first: 'two\r\nlines\u2028 ' }, { first: 'two\r\nlines\u2028 ' }, { second: -1 }],
    [{ third: '=1', first: null }],
  ])
    await (await study.guest()).answer('0-words', { tables: { words } })

  const folder = folderWith()
  const selection = new Selection(await Study.findByOrFail({ uuid: study.id }), 'live')
  await writeTables(selection, folder, () => {})
  assert.deepEqual(readdirSync(folder), ['words.csv'])
  const written = readFileSync(join(folder, 'words.csv'), 'utf8')
  assert.match(written, /"first","second","third"\r\n.*"two\r\nlines\u2028 ","",""\r\n/s)
  assert.equal(written, (await study.owner.get(`${study.path}/exports/tables/words.csv`)).text)
})
