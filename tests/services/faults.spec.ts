import { execFileSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { rmSync, writeFileSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { test } from '@japa/runner'
import { Random } from '#protocol/random'
import { startPlainSite } from '#tests/servers/plain_site'
import { newCluster } from '#tests/servers/postgres'
import { COUNTING, Taker, breachesIn, chainRows, filesFor } from '#tests/support/chains'
import { Visitor } from '#tests/support/live'
import { guestOf } from '#tests/support/sample_site'
import { eventually, folderWith } from '#tests/support/scratch'

/** `npm run test:kills` makes it 50. */
const KILLS = Number(process.env.TEST_KILLS ?? 4)
const SQLITE = { DATABASE_URL: '' }
const PLAIN = { 'protocol.json': { frames: { a: { kind: 'exp-lookit-text' } }, sequence: ['a'] } }
const CLIP = 'recordings/1700000000000_1'
const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1)
const frame = (seq, data = seq) => ({ events: [{ seq, type: 'frame', frame: `f${seq}`, data }] })

/** Repeats a request that got no answer, as a player does. */
function persistent(client) {
  const send = client.send.bind(client)
  client.send = (...call) =>
    eventually(
      () =>
        send(...call).then(
          (reply) => reply.status < 500 && reply,
          () => false
        ),
      90
    )
  return client
}

async function clipOf(site, { id }) {
  await site.api.must('PUT', `sessions/${id}/consent`, { ruling: 'accepted' })
  const { recordings } = await site.api.must('GET', `sessions/${id}`)
  return (await site.api.get(recordings[0].url)).text
}

test.group('Faults', () => {
  test(`after ${KILLS} kills, all that was acknowledged is there once, and every study goes on`, async ({
    assert,
    cleanup,
  }) => {
    await using site = await startPlainSite({ settings: SQLITE })
    const plain = await site.deploy(PLAIN)
    const chained = await site.deploy(
      filesFor(
        `chains({ ${COUNTING}, chainCount: 2, nodesPerChain: 50000, trialsPerNode: 2, allowRevisits: true, summarize: (_, node) => node.degree + 1 })`
      )
    )
    const live = await site.deploy({
      'server.ts': `import { defineServer, field, groupCloser, groupCreatingWait, page, rounds } from 'studyhall/study'
        export default defineServer({ dropoutSeconds: 600, pages: [rounds(9000,
          groupCreatingWait('Group', { groupSize: 3, maxWait: 600, afterGrouping({ members }) { for (const me of members) me.grouped = (me.grouped ?? 0) + 1 } }),
          page('Answer', { fields: { n: field.integer({ label: 'A number' }) } }), groupCloser('Close', { maxWait: 600 }))] })`,
    })
    const guest = async (study) => persistent(await guestOf(site.playUrls[0], study))
    const [saver, filmer] = [await guest(plain), await guest(plain)]
    await filmer.must('PUT', CLIP, { frame: 'a', consent: false, type: 'video/webm' })
    const takers = await Promise.all(upTo(3).map(async () => new Taker([await guest(chained)])))
    const { sname, players } = await site.api.must('POST', 'sessions', {
      config: live,
      n_players: 3,
    })
    const visitors = await Promise.all(
      players.map(async ({ url }) => (await Visitor.at(url)).enter())
    )
    cleanup(() => visitors.forEach((visitor) => visitor.close()))

    const STEPS = {
      saves: (count) => saver.must('POST', 'events', frame(count)),
      chunks: (count) =>
        filmer.must('PUT', `${CLIP}/chunks/${count - 1}`, Buffer.from(`${count},`)),
      trials: (count) =>
        Promise.all(takers.map(async (taker) => (await taker.next(), taker.save(count)))),
      rounds: (count) =>
        Promise.all(visitors.map(async (one) => (await one.reach('Answer')).submit({ n: count }))),
    }
    const done = { saves: 0, chunks: 0, trials: 0, rounds: 0 }
    let over = false
    const working = Promise.all(
      Object.entries(STEPS).map(async ([name, step]) => {
        for (; !over; await setTimeout(name === 'chunks' ? 40 : 5))
          await step(done[name] + 1).then(() => done[name]++)
      })
    )
    async function killAgainAndAgain() {
      const random = new Random(50)
      for (let kill = 0; kill <= KILLS; kill++) {
        const before = { ...done }
        await eventually(() => Object.keys(done).every((name) => done[name] > before[name] + 1), 90)
        await setTimeout(random.int(0, 200))
        if (kill < KILLS) await site.crash()
      }
    }
    await Promise.all([working, killAgainAndAgain().finally(() => (over = true))])

    const { sequence, exp_data: answers } = await saver.must('GET', '')
    assert.deepEqual(
      sequence.map((id) => answers[id]),
      upTo(done.saves)
    )
    assert.equal(await clipOf(site, filmer), `${upTo(done.chunks)},`)

    await Promise.all(takers.map((taker) => taker.next()))
    const [nodes, trials] = await Promise.all(
      ['nodes', 'trials'].map((name) => chainRows(site.api, { id: chained }, name))
    )
    assert.deepEqual(breachesIn(nodes, trials, 2), [])
    for (const { id } of takers) {
      const own = trials.filter(
        (trial) => trial.response_uuid === id && trial.answer && trial.failed === 'False'
      )
      assert.deepEqual(
        own.map(({ answer }) => Number(answer)),
        upTo(done.trials)
      )
    }

    await Promise.all(visitors.map((one) => one.reach('Answer')))
    const { data } = await site.api.must('GET', `sessions/${sname}/data`)
    for (const [field, count] of [
      ['n', done.rounds],
      ['grouped', done.rounds + 1],
    ]) {
      const writes = data
        .filter((row) => row['!field'] === field)
        .sort((a, b) => a['!seq'] - b['!seq'])
      const each = [...Map.groupBy(writes, (row) => row['!storage']).values()]
      assert.deepEqual(
        each.map((own) => own.map((row) => row['!data'])),
        Array(3).fill(upTo(count)),
        field
      )
    }
    console.log(`    ${JSON.stringify(done)}`)
  }).timeout(120_000 + 20_000 * KILLS)

  test('a full disk refuses saves and video, loses none that it took, and recovers', async ({
    assert,
    cleanup,
  }) => {
    const data = folderWith()
    execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=48m', 'tmpfs', data])
    cleanup(() => void execFileSync('umount', ['--lazy', data]))
    await using site = await startPlainSite({ data, settings: SQLITE })
    const guest = await guestOf(site.playUrls[0], await site.deploy(PLAIN))
    await guest.must('PUT', CLIP, { frame: 'a', consent: false, type: 'video/webm' })

    assert.throws(() => writeFileSync(join(data, 'filler'), Buffer.alloc(48 * 2 ** 20)), /ENOSPC/)
    const answer = `a secret answer ${randomBytes(100_000).toString('hex')}`
    // The log's file has room of its own at first.
    let seq = 1
    let reply
    while ((reply = await guest.post('events', frame(seq, answer))).status === 200)
      assert.isBelow(seq++, 240, 'More was acknowledged than the disk can hold')
    assert.deepEqual(
      [reply.status, (await guest.put(`${CLIP}/chunks/0`, Buffer.from('a clip'))).status],
      [500, 500]
    )
    assert.match(site.webs[0].output, /SQLITE_FULL/)
    assert.notInclude(site.webs[0].output, 'a secret answer')

    rmSync(join(data, 'filler'))
    await guest.must('POST', 'events', frame(seq, answer))
    await guest.must('PUT', `${CLIP}/chunks/0`, Buffer.from('a clip'))
    await site.crash()
    assert.deepEqual(Object.values((await guest.must('GET', '')).exp_data), Array(seq).fill(answer))
    assert.equal(await clipOf(site, guest), 'a clip')
  })

  test('while PostgreSQL is down nothing is acknowledged, and the same process goes on when it is back', async ({
    assert,
  }) => {
    const cluster = await newCluster()
    await using site = await startPlainSite({
      settings: { DATABASE_URL: `${cluster.url}/postgres` },
    })
    const study = await site.deploy(PLAIN)
    const guest = await guestOf(site.playUrls[0], study)
    const statusOf = async (path) => (await fetch(site.playUrls[0] + path)).status

    let seq = 1
    const crashed = setTimeout(100).then(cluster.down)
    while ((await guest.post('events', frame(seq))).status === 200) seq++
    await crashed
    assert.equal((await guest.post('events', frame(seq))).status, 500)
    assert.deepEqual([await statusOf('/health/live'), await statusOf('/health/ready')], [200, 503])

    await cluster.up()
    await persistent(guest).must('POST', 'events', frame(seq))
    assert.deepEqual(Object.values((await guest.must('GET', '')).exp_data), upTo(seq))
    await site.deploy(PLAIN)
    assert.isNull(site.webs[0].child.exitCode)
  })

  test('a server that is told to stop finishes the save that it has begun', async ({ assert }) => {
    await using site = await startPlainSite({ settings: SQLITE })
    const guest = await guestOf(site.playUrls[0], await site.deploy(PLAIN))
    const headers = { authorization: `Bearer ${guest.token}`, expect: '100-continue' }
    const saving = request(`${guest.base}/events`, { method: 'POST', headers })
    const answered = once(saving, 'response')
    await once(saving, 'continue')
    const stopped = site.webs[0].stop()
    await eventually(() =>
      fetch(`${site.playUrls[0]}/health`).then(
        () => false,
        () => true
      )
    )
    saving.end(JSON.stringify(frame(1)))
    const [reply] = await answered
    reply.resume()
    assert.deepEqual([reply.statusCode, await stopped], [200, 0])
    await site.crash()
    assert.deepEqual((await guest.must('GET', '')).sequence, ['f1'])
  })
})
