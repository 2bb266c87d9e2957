import { type Manifest, storeBytes } from '#app/storage/blobs'
import { PROTOCOL_FILE, protocolValue } from '#app/studies/protocol'
import type Revision from '#models/revision'
import { asProtocol } from '#protocol/resolver/resolve'

/** Only the protocol, without its comments, and the assets. Scripts for the server stay behind. */
export async function publicFiles(revision: Revision): Promise<Manifest> {
  const protocol = asProtocol(await protocolValue(revision))
  const assets = Object.entries(revision.files).filter(([path]) => path.startsWith('assets/'))
  return {
    ...Object.fromEntries(assets),
    [PROTOCOL_FILE]: await storeBytes(JSON.stringify(protocol)),
  }
}
