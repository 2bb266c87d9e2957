import { serve, studyhall } from '#tests/support/cli'
import { ApiClient, getFromHost } from '#tests/support/clients'
import { Taker } from '#tests/support/chains'
import { guestOf, readSample } from '#tests/support/sample_site'
import { folderWith } from '#tests/support/scratch'

export async function must(args, env?) {
  const { code, stderr } = await studyhall(args, env)
  if (code) throw new Error(stderr)
}

/** Restores a backup into a new site, which has to read as the old one did, and to go on from there. */
export async function checkRestored({ assert }, backup, { token, sample, before }, env = {}) {
  const data = folderWith()
  await must(['restore', backup, '--data', data], env)
  await using server = await serve(data, { env })
  assert.deepEqual(
    await readSample(new ApiClient(`${server.url}/admin/api/v1`, token), sample),
    before
  )

  const { headers } = await getFromHost(`${server.playUrl}/experiments/${sample.study}`)
  assert.equal((await getFromHost(`${headers.location}assets/a.txt`)).text, 'a stimulus')
  assert.deepEqual(await new Taker([await guestOf(server.playUrl, sample.study)]).finish(), [2.5])
  return data
}
