import { test } from '@japa/runner'
import { playerUrl } from '#app/site/addresses'
import { studyStore } from '#app/storage/store'
import { approve } from '#tests/support/checks'
import { serve, superuserOf } from '#tests/support/cli'
import { ApiClient, getFromHost } from '#tests/support/clients'
import { mailTo, reviewer } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { eventually, folderWith, zipWith } from '#tests/support/scratch'
import { SMALL, formWith, hinderBuilds, play, protocolOf, studyIn } from '#tests/support/studies'

const statusAt = (address) => getFromHost(address).then(({ status }) => status)

async function approveAmendment(study, changes) {
  const { revision } = await study.edit(changes)
  await study.amend('submit')
  await study.amend('approve')
  return revision
}

test.group('Builds', () => {
  test('twenty deploy requests at once make one build', async ({ assert }) => {
    const study = await studyIn('approved', { name: 'Rushed' })
    const replies = await Promise.all(
      Array.from({ length: 20 }, () => study.owner.post(`${study.path}/builds`, { kind: 'deploy' }))
    )
    assert.deepEqual(replies.map(({ status }) => status).sort(), [202, ...Array(19).fill(409)])
    await study.ended(replies.find(({ status }) => status === 202).body)

    const log = await study.log()
    assert.lengthOf(
      log.filter(({ action }) => action === 'deploy'),
      1
    )
    assert.containSubset(log.at(-1), {
      user: study.owner.email,
      extra: { status: 'succeeded', to: 'active', exception: null },
    })
    assert.match(log.at(-1).extra.logs, new RegExp(`Publishing .* to experiments/${study.id}/`))
    for (const { email } of [study.owner, reviewer])
      assert.containSubset(await mailTo(email), [{ subject: 'The deploy of "Rushed" succeeded' }])
  })

  test('a preview locks the workflow, then gives the state back', async ({ assert }) => {
    const study = await studyIn('active')
    using hold = hinderBuilds()
    const build = await study.owner.must('POST', `${study.path}/builds`, { kind: 'preview' })
    assert.propertyVal(await study.read(), 'state', 'previewing')
    assert.propertyVal(
      await study.owner.post(`${study.path}/transitions`, { name: 'archive' }),
      'status',
      409
    )
    assert.propertyVal(
      await study.owner.post(`${study.path}/builds`, { kind: 'preview' }),
      'status',
      409
    )
    assert.propertyVal(await play.post('sessions', { study: study.id }), 'status', 201)
    hold.release()
    await study.ended(build)
    assert.propertyVal(await study.read(), 'state', 'active')
  })

  test('a pause during a deploy is respected', async ({ assert }) => {
    for (const state of ['approved', 'active']) {
      const study = await studyIn(state)
      const revision = await approveAmendment(study, { purpose: 'New' })
      using hold = hinderBuilds()
      const build = await study.owner.must('POST', `${study.path}/builds`, { kind: 'deploy' })
      assert.propertyVal(await study.move('pause'), 'state', 'deploying')
      assert.propertyVal(await play.post('sessions', { study: study.id }), 'status', 409)
      hold.release()
      await study.ended(build)
      assert.containSubset(await study.read(), { state: 'paused', live_revision: revision })
    }
  })

  test('a failed deploy leaves the live study, no lock and no files', async ({ assert }) => {
    const study = await studyIn('active')
    const { live_revision: live } = await study.read()
    const revision = await approveAmendment(study, { purpose: 'New' })
    using broken = hinderBuilds(new Error('The disk is full'))
    assert.containSubset(await study.build('deploy'), {
      status: 'failed',
      exception: 'The disk is full',
    })
    assert.containSubset(await study.read(), {
      state: 'active',
      live_revision: live,
      amendment: { state: 'approved' },
    })
    assert.containSubset(await study.log(), [
      { action: 'deploy', extra: { status: 'failed', exception: 'The disk is full' } },
    ])
    assert.isFalse(await studyStore.exists(`experiments/${study.id}/${revision}/protocol.json`))
    assert.equal(await statusAt(playerUrl(study.id, 'deploy', live)), 200)

    broken.release()
    assert.propertyVal(await study.build('deploy'), 'status', 'succeeded')
  })

  test('a frame that the player lacks fails the build, with its line', async ({ assert }) => {
    const study = await studyIn('created', {
      protocol: protocolOf({ a: { kind: 'exp-unheard-of' } }),
    })
    const build = await study.build('preview')
    assert.match(build.exception, /line 4.*exp-unheard-of/)
    const web = await study.owner.web()
    const { text } = await web.get(`${study.page}builds/${build.id}/`)
    assert.include(text, 'exp-unheard-of')
  })

  test("only the player, protocol and assets are published, on the study's own origin", async ({
    assert,
  }) => {
    const upload = await zipWith({
      'protocol.json': `// a secret\n${JSON.stringify(SMALL)}`,
      'server.ts': 'secret',
      'simulate.js': 'secret',
      'study.json': {},
      'assets/a b.txt': '0123456789',
    })
    const [study, other] = [await studyIn('active', { upload }), await studyIn('active')]
    const { revision } = await study.read()
    const base = playerUrl(study.id, 'deploy', revision)

    assert.containSubset(await getFromHost(`${base}assets/a%20b.txt`, { range: 'bytes=2-4' }), {
      status: 206,
      text: '234',
    })
    const style = await getFromHost(`${base}player.css`, { 'accept-encoding': 'gzip' })
    assert.containSubset(style.headers, {
      'content-encoding': 'gzip',
      'content-type': 'text/css; charset=utf-8',
    })
    assert.propertyVal(await getFromHost(`${base}protocol.json`), 'text', JSON.stringify(SMALL))
    for (const path of [
      'server.ts',
      'simulate.js',
      'study.json',
      'assets/..%2Fserver.ts',
      'constructor',
    ])
      assert.equal(await statusAt(base + path), 404, path)
    assert.equal(await statusAt(base.replace(`//${study.id}`, `//${other.id}`)), 404)
    assert.equal(await statusAt(portal.url + new URL(base).pathname), 404)
    assert.containSubset(await getFromHost(portal.playUrl + new URL(base).pathname), {
      status: 302,
      headers: { location: base },
    })
  })

  test('a folder stays while a session uses it, and goes when none does', async ({ assert }) => {
    const study = await studyIn('active')
    const { revision: used } = await study.read()
    await study.guest()
    const later = []
    for (const purpose of ['Second', 'Third', 'Fourth']) {
      later.push(await approveAmendment(study, { purpose }))
      await study.build('deploy')
    }
    assert.equal(await statusAt(playerUrl(study.id, 'deploy', used)), 200)
    assert.equal(await statusAt(playerUrl(study.id, 'deploy', later[0])), 404)
    assert.isFalse(await studyStore.exists(`experiments/${study.id}/${later[0]}/index.html`))
  })

  test('a server killed during a deploy finishes it after a restart', async ({ assert }) => {
    const data = folderWith()
    await using first = await serve(data)
    const api = new ApiClient(`${first.url}/admin/api/v1`, await superuserOf(data))
    const { id: lab } = await api.must('POST', 'labs', { name: 'Lab' })
    await api.must('PATCH', `labs/${lab}`, { approved: true })
    const assets = Object.fromEntries(
      Array.from({ length: 1500 }, (_, i) => [`assets/${i}.txt`, 'same'])
    )
    const study = await api.must(
      'POST',
      'studies',
      await formWith(
        { lab, access: 'guest' },
        { upload: await zipWith({ 'protocol.json': SMALL, ...assets }) }
      )
    )
    await api.must('POST', `studies/${study.id}/transitions`, { name: 'submit' })
    await approve(api, study.id)

    const { id } = await api.must('POST', `studies/${study.id}/builds`, { kind: 'deploy' })
    const logged = (words) =>
      eventually(() =>
        api.must('GET', `builds/${id}`).then((build) => build.log.includes(words) && build)
      )
    await logged('Publishing')
    await first.stop('SIGKILL')

    await using second = await serve(data, { port: first.port })
    const { log } = await logged('Done')
    assert.include(log, 'The server stopped during this build')
    assert.containSubset(await api.must('GET', `studies/${study.id}`), {
      state: 'active',
      live_revision: study.revision,
    })
    const origin = second.url.replace('localhost', `${study.id}.localhost`)
    assert.propertyVal(
      await getFromHost(`${origin}/experiments/${study.id}/${study.revision}/assets/999.txt`),
      'text',
      'same'
    )
  })
})
