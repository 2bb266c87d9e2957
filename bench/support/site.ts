import { randomUUID } from 'node:crypto'
import { join } from 'node:path'
import { packagePath } from '#start/paths'
import { startPlainSite } from '#tests/servers/plain_site'
import { launch } from '#tests/servers/processes'
import { ApiClient } from '#tests/support/clients'
import { folderWith } from '#tests/support/scratch'
import { saveLoad } from './load.js'

const CONNECTIONS = 50

export const PLAIN = {
  'protocol.json': { frames: { text: { kind: 'exp-lookit-text' } }, sequence: ['text'] },
}

export function siteForLoad(options = {}) {
  return startPlainSite({ ...options, settings: { LIMIT_SESSION_EVENTS: '10000000' } })
}

/** Sessions for `saveLoad`, dealt out among these web processes. */
export function guests(study, playUrls, scale = 1) {
  return Promise.all(
    Array.from({ length: CONNECTIONS * scale }, async (_, index) => {
      const url = playUrls[index % playUrls.length]
      const session = await new ApiClient(url).must('POST', 'play/v1/sessions', { study })
      return { ...session, port: Number(new URL(url).port), seq: 0 }
    })
  )
}

export async function floorLoad({ connections = CONNECTIONS, ...options } = {}) {
  const script = packagePath('bench/support/floor.js')
  await using floor = await launch(
    process.execPath,
    [script, join(folderWith(), 'floor.sqlite3')],
    /running at (\d+)/
  )
  const sessions = Array.from({ length: connections }, () => ({
    id: randomUUID(),
    port: Number(floor.greeting[1]),
    seq: 0,
  }))
  return await saveLoad(sessions, options)
}
