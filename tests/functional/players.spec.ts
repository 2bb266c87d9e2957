import { readdirSync } from 'node:fs'
import { Readable } from 'node:stream'
import { test } from '@japa/runner'
import tar from 'tar-stream'
import { bundledPlayer } from '#app/players/bundled'
import { unpackOutput } from '#app/players/output'
import { playerUrl } from '#app/site/addresses'
import { sha256 } from '#app/site/secrets'
import { storeBytes } from '#app/storage/blobs'
import { updateStudy } from '#app/studies/save'
import PlayerVersion from '#models/player_version'
import Study from '#models/study'
import { getFromHost } from '#tests/support/clients'
import { reviewer } from '#tests/support/people'
import { eventually, folderWith } from '#tests/support/scratch'
import { hinderBuilds, protocolOf, studyIn } from '#tests/support/studies'

/** Pins a player without asking any git host. */
async function pin(study, player) {
  const row = await Study.whole().where('uuid', study.id).firstOrFail()
  await updateStudy(row, { fields: {} }, study.owner.user, player)
}

test.group('Players', () => {
  test('a study stays on the bundled player of an earlier portal until it is amended', async ({
    assert,
  }) => {
    const earlier = { url: null, commit: sha256('earlier') }
    await PlayerVersion.keep(`bundled:${earlier.commit}`, {
      'index.html': await storeBytes('Earlier'),
    })
    const study = await studyIn('created')
    await pin(study, earlier)
    for (const step of ['submit', 'approve']) await study.move(step)
    const { name } = await study.read()
    assert.containSubset(await study.edit({ name, priority: 3 }), {
      player: earlier,
      amendment: null,
    })
    const page = async ({ revision }) =>
      (await getFromHost(playerUrl(study.id, 'deploy', revision))).text
    assert.equal(await page(await study.build('deploy')), 'Earlier')
    const web = await study.owner.web()
    assert.include((await web.get(`${study.page}build/`)).text, 'newer bundled player')

    assert.containSubset(await study.edit({ purpose: 'New' }), {
      player: await bundledPlayer(),
      live_player: earlier,
    })
    assert.include(
      (await web.get(`${study.page}review/`)).text,
      `<del>The bundled player, version ${earlier.commit.slice(0, 7)}`
    )
    for (const step of ['submit', 'approve']) await study.amend(step)
    assert.include(await page(await study.build('deploy')), 'id="player"')
  })

  test('an address that the site does not fetch from is refused, with the cause', async ({
    assert,
  }) => {
    const study = await studyIn('created')
    for (const [choice, cause] of [
      [{ url: 'http://localhost/player' }, /start with https/],
      [{ url: 'git@localhost:player.git' }, /start with https/],
      [{ url: 'https://localhost/player' }, /on localhost.*PLAY_GIT_HOSTS/],
      [{ url: 'https://name:secret@localhost/player' }, /name or password/],
      [{ commit: 'abc' }, /needs the address/],
    ]) {
      const { status, body } = await study.owner.put(`${study.path}/player`, choice)
      assert.deepEqual([status, body.errors[0].field], [422, 'url'])
      assert.match(body.errors[0].message, cause)
    }
    const viewer = await study.member('preview')
    assert.propertyVal(await viewer.put(`${study.path}/player`, {}), 'status', 403)
  })

  test('with no Docker engine, a custom player says what to install', async ({ assert }) => {
    const study = await studyIn('created', { protocol: protocolOf({ a: { kind: 'exp-its-own' } }) })
    const player = { url: 'https://localhost/player', commit: 'a'.repeat(40) }
    await pin(study, player)
    assert.match(
      (await study.build('preview')).exception,
      /no engine answers.*Install Docker Engine/
    )
    const web = await study.owner.web()
    assert.include(
      (await web.get(`${study.page}review/`)).text,
      `${player.url} at ${player.commit}`
    )
    await web.submit(`${study.page}build/`, { url: '', commit: player.commit })
    assert.deepEqual((await study.read()).player, await bundledPlayer())
  })

  test('a cancelled deploy frees the study at once, and publishes nothing', async ({ assert }) => {
    const study = await studyIn('approved')
    using hold = hinderBuilds()
    const { id } = await study.owner.must('POST', `${study.path}/builds`, { kind: 'deploy' })
    await eventually(async () =>
      (await study.owner.must('GET', `builds/${id}`)).log.includes('Publishing')
    )
    const cancel = async (who) => (await who.post(`builds/${id}/cancellation`)).status
    assert.deepEqual(
      [await cancel(await study.member('design')), await cancel(reviewer), await cancel(reviewer)],
      [403, 200, 409]
    )
    assert.containSubset(await study.read(), { state: 'approved', live_revision: null })

    const next = await study.owner.must('POST', `${study.path}/builds`, { kind: 'deploy' })
    hold.release()
    const { revision } = await study.ended(next)
    assert.propertyVal(await getFromHost(playerUrl(study.id, 'deploy', revision)), 'status', 200)
    const { data } = await study.owner.must('GET', `${study.path}/builds`)
    assert.deepEqual(
      data.map(({ status }) => status),
      ['succeeded', 'failed']
    )
  })
})

test.group("A build's output", () => {
  const link = (name, linkname, type = 'symlink') => ({ name, linkname, type })

  function unpack(headers, folder = folderWith()) {
    const pack = tar.pack()
    for (const header of [{ name: 'dist/index.html' }, ...headers])
      pack.entry(header, header.type ? undefined : 'content')
    pack.finalize()
    return unpackOutput(Readable.from(pack), folder, new AbortController().signal)
  }

  test('a link inside the folder becomes what it leads to', async ({ assert }) => {
    const folder = folderWith()
    const contents = await unpack(
      [
        link('dist/c', 'b'),
        link('dist/b', 'a/'),
        { name: 'dist/a/x.js' },
        link('dist/a/up', '../index.html'),
        link('dist/hard', 'dist/a/x.js', 'link'),
      ],
      folder
    )
    const copies = ['a', 'b', 'c'].flatMap((name) => [`dist/${name}/x.js`, `dist/${name}/up`])
    assert.sameMembers([...contents.keys()], ['dist/index.html', 'dist/hard', ...copies])
    assert.equal(contents.get('dist/c/up').file, `${folder}/dist/index.html`)
    assert.sameMembers(readdirSync(folder, { recursive: true }), [
      'dist',
      'dist/index.html',
      'dist/a',
      'dist/a/x.js',
    ])
  })

  test('anything that leaves the folder, or is not a file, is refused', async ({ assert }) => {
    for (const [header, cause] of [
      [link('dist/a', '/elsewhere'), /dist\/a leads out of dist/],
      [link('dist/a/b', '../../package.json'), /leads out of dist/],
      [link('dist/a', 'package.json', 'link'), /leads out of dist/],
      [link('dist', 'build'), /leads out of dist/],
      [link('dist/a', '.'), /leads to no file/],
      [link('dist/a', 'gone'), /leads to no file/],
      [{ name: 'dist/../beside' }, /name is refused/],
      [{ name: 'dist/pipe', type: 'fifo' }, /is a fifo/],
    ])
      await assert.rejects(() => unpack([header]), cause)
  })
})
