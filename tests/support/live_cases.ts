import { setTimeout } from 'node:timers/promises'
import { test } from '@japa/runner'
import { startPlainSite } from '#tests/servers/plain_site'
import { unzip } from '#tests/support/archives'
import { ApiClient } from '#tests/support/clients'
import { serverWith } from '#tests/support/game'
import { Visitor, deltaTo, knock, newName, rowsIn } from '#tests/support/live'
import { eventually } from '#tests/support/scratch'

const SERVER = serverWith(`
  const n = field.integer({ label: 'A number' })
  const Game = page('Game', { jsVars: (me) => ({ group: me.group.id, members: me.group.members }) })
  const texts = Object.fromEntries(Array.from({ length: 20 }, (_, at) => ['t' + at, field.textArea({ label: 'Text' })]))
  export default defineServer({ parts: {
    four: [groupCreatingWait('Four', { groupSize: 4 }), Game],
    edge: [groupCreatingWait('Edge', { groupSize: 2, maxWait: (me) => me.limit ?? null,
      formGroups: (all) => all.filter((me) => me.id % 2).map((me) => [me, all.find(({ id }) => id === me.id + 1)]).filter(([, other]) => other) }), Game],
    refill: [groupCreatingWait('Refill', { groupSize: 2, maxSize: 3, topUp: true }), Game],
    short: [page('Instructions'), groupCreatingWait('Ten', { groupSize: 10, minSize: 2, startShort: true, maxWait: 600 }), Game],
    once: [groupCreatingWait('Three', { groupSize: 3 }), page('Timed', { timeout: 0.4, fields: { n } }),
      synchronizingWait('Pay', { allHere({ members }) { for (const me of members) me.payoff = (me.payoff ?? 0) + 10 } }), page('Next'), page('Last')],
    sums: [rounds(20, page('Number', { fields: { n } }), synchronizingWait('Sum', { synchronize: 'cohort', allHere(cohort) {
      cohort.sum = cohort.sessions.reduce((total, me) => total + me.n, 0)
      for (const me of cohort.sessions) delete me.n
    } }))],
    crash: [groupCreatingWait('Trio', { groupSize: 3 }), rounds(3, page('Answer', { fields: { n } }), synchronizingWait('Answered'), Game)],
    clock: [page('Slow', { timeout: 600 }), page('After')],
    many: [rounds(10, page('Texts', { fields: texts }))],
    shared: [page('Shared', { live: {
      set(me, { key, value }) { me.cohort[key] = value },
      add(me) { me.cohort.counter = (me.cohort.counter ?? 0) + 1 } } })],
    trials: [noShowPage('Deal', (me) => { me.condition = Math.random() }),
      random(...Array.from({ length: 10 }, (_, at) => page('T' + at, { fields: { ['a' + at]: n }, jsVars: (me) => ({ condition: me.condition }) })))],
  } })`)

const range = (length) => Array.from({ length }, (_, index) => index)
const all = (items, work) => Promise.all(items.map(work))

/** Ways in which live studies have been reported to fail elsewhere. Neighbours use different web processes. */
export function liveCases(title, options, more = (_tools) => {}) {
  test.group(title, (group) => {
    let site
    let study
    let opened = []
    group.setup(async () => {
      site = await startPlainSite(options)
      const details = { exit_url: 'http://127.0.0.1:9/done?survey_code={SONA_ID}' }
      study = await site.deploy(
        {
          'server.ts': SERVER,
          'protocol.json': { frames: { a: { kind: 'exp-live', part: 'trials' } }, sequence: ['a'] },
        },
        details
      )
      return () => site[Symbol.asyncDispose]()
    })
    group.each.teardown(() => opened.splice(0).forEach((one) => one.close()))

    async function visit(link, index = 0) {
      const visitor = await Visitor.at(link, site.playUrls[index % site.playUrls.length])
      opened.push(visitor)
      return visitor.until((view) => view)
    }

    async function cohortOf(count) {
      const { sname, players } = await site.api.must('POST', 'sessions', {
        config: study,
        n_players: count,
      })
      const path = `sessions/${sname}`
      const read = (rest) => site.api.must('GET', `${path}/${rest}`).then(({ data }) => data)
      return {
        ...{ path, read, links: players.map(({ url }) => url) },
        visitors: await all(players, ({ url }, index) => visit(url, index)),
        writes: async (field) =>
          (await read('data'))
            .filter((row) => row['!field'] === field)
            .sort((a, b) => a['!seq'] - b['!seq']),
        act(action, indexes, body = {}) {
          const unames = indexes.map((index) => players[index].uname)
          return site.api.must(
            action === 'fields' ? 'PATCH' : 'POST',
            `${path}/players/${action}`,
            { unames, ...body }
          )
        },
      }
    }

    test('someone who closed the tab in the lobby is not grouped', async ({ assert }) => {
      const {
        visitors: [a, b, c, d, e],
        read,
      } = await cohortOf(5)
      await a.enter('four')
      a.close()
      await eventually(async () => !(await read('players'))[0].online)
      await all([b, c, d], (one) => one.enter('four'))
      assert.deepEqual(
        [b, c, d].map(({ page }) => page),
        ['Four', 'Four', 'Four']
      )
      await e.enter('four')
      for (const one of await all([b, c, d, e], (who) => who.reach('Game')))
        assert.sameMembers(one.view.vars.members, [2, 3, 4, 5])
    })

    test("at the lobby's limit, each of 50 is either paired or sent out", async ({ assert }) => {
      const { visitors, read, act } = await cohortOf(100)
      await act(
        'fields',
        range(50).map((pair) => 2 * pair),
        { fields: { limit: 2 } }
      )
      await all(range(50), async (pair) => {
        await visitors[2 * pair].enter('edge')
        await setTimeout(1900 + 4 * pair)
        await visitors[2 * pair + 1].enter('edge')
        await visitors[2 * pair].reach('Game', 'waited_too_long')
      })
      const [log, seats] = [await read('log'), await read('players')]
      for (const pair of range(50)) {
        const id = 2 * pair + 1
        const fates = log.filter(
          ({ seat, extra, action }) =>
            (action === 'exit' && seat === id) || (action === 'grouped' && extra.seats.includes(id))
        )
        assert.lengthOf(fates, 1)
        assert.deepEqual(
          [seats[id - 1].status, seats[id].status],
          fates[0].action === 'exit' ? ['waited_too_long', 'waiting'] : ['playing', 'playing']
        )
      }
    })

    test('a newcomer takes the free seat, and not one in a group that was stopped', async ({
      assert,
    }) => {
      const { visitors, act } = await cohortOf(6)
      for (const one of visitors.slice(0, 5)) await one.enter('refill')
      await act('end', [0, 1, 2])
      await all(visitors.slice(0, 3), (one) => one.reach('ended'))
      await (await visitors[5].enter('refill')).reach('Game')
      assert.sameMembers(visitors[5].view.vars.members, [4, 5, 6])
    })

    test('nine start short-handed, and the tenth gets a lobby and an exit of their own', async ({
      assert,
    }) => {
      const { visitors, act } = await cohortOf(10)
      await all(visitors, (one) => one.enter('short'))
      await all(visitors.slice(0, 9), (one) => one.submit())
      await act('timeout', [0], { delta: -600 })
      for (const one of await all(visitors.slice(0, 9), (who) => who.reach('Game')))
        assert.lengthOf(one.view.vars.members, 9)
      await visitors[9].submit()
      assert.equal(visitors[9].page, 'Ten')
      await act('timeout', [9], { delta: -600 })
      await visitors[9].reach('waited_too_long')
    })

    test("doubled submissions at a deadline run the wait's hook once, and skip no page", async ({
      assert,
    }) => {
      const { visitors, read, writes } = await cohortOf(3)
      await all(visitors, async (one) => {
        const timed = one.reach('Timed').then(() => one.view)
        await one.enter('once')
        const { step, remaining } = await timed
        await setTimeout(remaining)
        await all([1, 2], () => one.submit({ n: 1 }, step))
        await one.reach('Next')
      })
      assert.deepEqual(
        (await writes('payoff')).map((row) => row['!data']),
        [10, 10, 10]
      )
      assert.lengthOf(
        (await read('log')).filter(({ action }) => action === 'released'),
        1
      )
      assert.deepEqual(
        (await read('players')).map(({ page }) => page),
        ['Next', 'Next', 'Next']
      )
    })

    test("a wait's hook sees all of twenty simultaneous answers, in each of twenty rounds", async ({
      assert,
    }) => {
      const { visitors, writes } = await cohortOf(20)
      await all(visitors, async (one, index) => {
        await one.enter('sums')
        for (let left = 20; left; left--) await (await one.reach('Number')).submit({ n: index + 1 })
        await one.reach('outside')
      })
      assert.deepEqual(
        (await writes('sum')).map((row) => row['!data']),
        Array(20).fill(210)
      )
    })

    test('an export during the writing has all that was acknowledged, and a later one all 30,000', async ({
      assert,
    }) => {
      const { visitors, path } = await cohortOf(150)
      const textOf = (who, round, at) => `${who}, "${round}"\n${at}; naïve 日本語`
      const acknowledged = []
      const halfway = Promise.withResolvers()
      const writing = all(visitors, async (one, who) => {
        await one.enter('many')
        for (const round of range(10)) {
          const texts = range(20).map((at) => textOf(who, round, at))
          await one.submit(Object.fromEntries(texts.map((text, at) => [`t${at}`, text])))
          if (acknowledged.push(...texts) >= 6000) halfway.resolve()
        }
      })
      const exported = async () => {
        const rows = rowsIn(await site.api.get(`studies/${study}/exports/ultralong/player.csv`))
        return rows
          .filter(
            (row) => row['!storage'].includes(path.split('/')[1]) && /^t\d/.test(row['!field'])
          )
          .map((row) => row['!data'])
      }
      await halfway.promise
      const before = [...acknowledged]
      const during = new Set(await exported())
      await writing
      assert.isEmpty(before.filter((text) => !during.has(text)))
      assert.lengthOf(acknowledged, 30_000)
      assert.isTrue(
        JSON.stringify((await exported()).sort()) === JSON.stringify(acknowledged.sort())
      )
    })

    test('shared writes that do not wait for each other all count', async ({ assert }) => {
      const {
        visitors: [first, ...others],
        writes,
      } = await cohortOf(21)
      await all([first, ...others], (one) => one.enter('shared'))
      const replies = await Promise.all([
        first.call('set', { key: 'a', value: 1 }),
        first.call('set', { key: 'b', value: 2 }),
        ...others.map((one) => one.call('add')),
      ])
      assert.deepEqual(replies, Array(22).fill({}))
      assert.deepEqual(
        await all(['a', 'b', 'counter'], async (name) => (await writes(name)).at(-1)['!data']),
        [1, 2, 20]
      )
    })

    async function roomOf() {
      const { name, url } = await site.api.must('POST', 'rooms', {
        name: newName(),
        config: study,
        open: true,
      })
      return { name, url }
    }

    async function finish({ playUrl, admission }) {
      const session = new ApiClient(`${playUrl}/play/v1/sessions/${admission.id}`, admission.token)
      await session.must('POST', 'events', { events: [{ seq: 1, type: 'complete' }] })
      return session.must('GET', 'context')
    }

    test("a recruiter's id goes through the room to the exit address and the export", async ({
      assert,
    }) => {
      const { url } = await roomOf()
      const visitor = await visit((await knock(`${url}?SONA_ID=4711`)).location, 1)
      assert.include((await finish(visitor)).exit_url, 'survey_code=4711')
      const query = `data_options=response__entry_parameters&session=${visitor.admission.id}`
      assert.include(
        (await site.api.get(`studies/${study}/exports/overview.csv?${query}`)).text,
        '4711'
      )
    })

    test('the same link in a fresh browser goes on at the fourth trial, and later shows the end', async ({
      assert,
    }) => {
      const { name, url } = await roomOf()
      const link = async () => (await knock(`${url}?label=P7`)).location
      const first = await (await visit(await link())).enter('trials')
      const answer = (one) => one.submit({ [`a${one.page.slice(1)}`]: 1 })
      for (let left = 3; left; left--) await answer(first)
      first.close()

      const second = await (await visit(await link(), 1)).enter('trials')
      assert.deepEqual([second.admission.id, second.view], [first.admission.id, first.view])
      for (let left = 7; left; left--) await answer(second)
      assert.equal(second.page, 'outside')
      await finish(second)
      assert.include((await new ApiClient('').get(await link())).text, 'Everything has been saved')
      const { sname } = await site.api.must('GET', `rooms/${name}`)
      const files = await unzip((await site.api.get(`sessions/${sname}/data/export`)).bytes)
      const rows = rowsIn({ text: String(files['latest/player.csv']) })
      assert.deepEqual(
        rows.map((row) => [row.label, ...range(10).map((at) => row[`a${at}`])]),
        [['P7', ...Array(10).fill('1')]]
      )
    })

    more({ cohortOf, roomOf, site: () => site })

    test('after the server is killed, answers, pages, groups and deadlines are all there', async ({
      assert,
    }) => {
      const { visitors, links, writes, act, read } = await cohortOf(37)
      const slow = visitors.pop()
      await slow.enter('clock')
      const before = await all(visitors, async (one, who) => {
        await one.enter('crash')
        await (await one.reach('Answer')).submit({ n: 100 + who })
        await (await one.reach('Game')).submit()
        await one.submit({ n: 200 + who })
        return (await one.reach('Game')).view
      })
      await act('timeout', [36], { delta: deltaTo((await read('players'))[36], 1) })
      for (const one of [slow, ...visitors]) one.close()
      await site.crash()

      await eventually(async () => (await read('players'))[36].page === 'After')
      const after = await all(visitors, async (_, who) => (await visit(links[who], who + 1)).view)
      assert.deepEqual(after, before)
      assert.sameMembers(
        (await writes('n')).map((row) => row['!data']),
        range(36).flatMap((who) => [100 + who, 200 + who])
      )
    })
  })
}
