// Writes schemas/protocol.schema.json from the frames' definitions. A test fails when the two differ.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT, buildIfStale } from './fingerprint.js'
import { runOnNode24 } from './node24.js'

await runOnNode24(async () => {
  await buildIfStale()
  const { protocolSchemaText } = await import('../build/protocol/schema.js')
  writeFileSync(join(ROOT, 'schemas/protocol.schema.json'), protocolSchemaText())
})
