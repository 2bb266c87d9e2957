import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from '@japa/runner'
import { packagePath } from '#start/paths'
import { studyhall } from '#tests/support/cli'
import { wholeJourney } from '#tests/support/journey'
import { folderWith, zipOfFolder } from '#tests/support/scratch'

test('an example study goes from draft to data', async (context) => {
  const { assert } = context
  const upload = await zipOfFolder(packagePath('examples/which-has-more'))
  const { responses, clips, faults, duration } = await wholeJourney(context, {
    name: 'Berries journey',
    upload,
    reloadAt: 7,
  })
  assert.lengthOf(responses, 1)
  const [{ response, consent, exp_data: data }] = responses
  assert.deepEqual(response.sequence, [
    ...[
      '0-camera',
      '1-consent',
      '2-preview',
      '3-instructions',
      '4-look-here',
      '5-easy-1',
      '6-easy-2',
    ],
    ...['7-hard-1', '8-hard-2', '9-counting', '10-thanks', '11-exit'],
  ])
  assert.containSubset(
    { response, consent },
    { response: { completed: true, is_preview: false }, consent: { ruling: 'accepted' } }
  )
  for (const id of response.sequence.slice(5, 9)) {
    assert.oneOf(data[id].selectedImage, ['few', 'many'])
    assert.match(data[id].videoId, new RegExp(`^videoStream_.*_${id}_${response.uuid}_`))
  }
  assert.oneOf(data['9-counting'].formData.counts, ['Yes', 'Not yet'])
  assert.isAtLeast(clips.length, 5)
  for (const { streams } of clips) assert.deepEqual(streams, ['audio', 'video'])
  assert.isEmpty(faults)
  assert.approximately(duration, clips[0].seconds, 0.5)
})

test('simulate --browser gives the answers that the same seed gives without one', async ({
  assert,
}) => {
  async function answers(...flags) {
    const out = folderWith()
    const { code, stderr } = await studyhall([
      'simulate',
      packagePath('examples/bedtime-survey'),
      '--participants',
      '2',
      '--out',
      out,
      ...flags,
    ])
    assert.equal(code, 0, stderr)
    return JSON.parse(readFileSync(join(out, 'responses.json'))).map(({ exp_data: data }) => {
      const { kinds, ...rest } = data['1-reading'].formData
      return { ...rest, kinds: kinds.sort() }
    })
  }
  assert.sameDeepMembers(await answers('--browser'), await answers())
})
