import { test } from '@japa/runner'
import { CORPUS, protocols } from '#tests/support/corpus'
import { wholeJourney } from '#tests/support/journey'

test('a published study goes from draft to data, unchanged', async (context) => {
  const { assert } = context
  const { file, ids } = protocols.find((entry) =>
    entry.file?.endsWith('pretend-generate-lookit-protocol.json')
  )
  const { responses, clips } = await wholeJourney(context, {
    name: 'Published journey',
    upload: `${CORPUS}/${file}`,
    reloadAt: 9,
  })
  const [{ response, exp_data: data }] = responses
  assert.lengthOf(response.sequence, 17)
  assert.deepEqual(response.sequence, ids[0])
  assert.deepEqual(Object.keys(data), ids[0])
  assert.isTrue(response.completed)
  assert.isAbove(clips[0].seconds, 1.5)
  assert.isAtLeast(clips.length, Object.values(data).filter(({ videoId }) => videoId).length)
})
