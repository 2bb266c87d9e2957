import { once } from 'node:events'
import { test } from '@japa/runner'
import { liveCases } from '#tests/support/live_cases'
import { eventually } from '#tests/support/scratch'

liveCases('Live studies on two web processes', { atScale: true }, ({ cohortOf, roomOf, site }) => {
  test("a room's waiting page is seen from, and woken by, the other process", async ({
    assert,
  }) => {
    const { api, playUrls } = site()
    const { name } = await roomOf()
    await api.must('PATCH', `room/${name}/open`, { open: false })
    const socket = new WebSocket(
      `${playUrls[1].replace('http', 'ws')}/room/${name}/socket?label=07`
    )
    const events = []
    socket.onmessage = ({ data }) => events.push(JSON.parse(data).event)
    await eventually(
      async () => (await api.must('GET', `rooms/${name}/online`)).data[0]?.label === '07'
    )
    assert.notInclude(events, 'RoomStarted')
    await api.must('PATCH', `room/${name}/open`, { open: true })
    await eventually(() => events.includes('RoomStarted'))
    socket.close()
    await once(socket, 'close')
  })

  test('without Redis, a group still moves on', async ({ assert, cleanup }) => {
    const { visitors } = await cohortOf(4)
    await site().redis.down()
    cleanup(() => site().redis.up())
    for (const one of visitors) await one.enter('four')
    for (const one of visitors) assert.lengthOf((await one.reach('Game')).view.vars.members, 4)
  })
})
