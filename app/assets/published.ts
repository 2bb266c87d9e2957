import { register } from '#app/assets/register'
import { chainsOf, makeAsset } from '#app/chains/script'
import { type Manifest, storeBytes } from '#app/storage/blobs'
import Asset from '#models/asset'
import type Revision from '#models/revision'
import { unpack } from '#protocol/assets/read'

/** The assets that server.ts gives the whole study, under the names by which frames reach them. */
export async function publishedAssets(revision: Revision): Promise<Manifest> {
  const [attached] = await register(revision, [(await chainsOf(revision)).assets])
  const published: Manifest = {}
  for (const [key, uuid] of Object.entries(attached)) {
    const { files, extension, personal, source } = await Asset.findByOrFail({ uuid })
    if (personal) continue
    for (const [name, bytes] of source.maker ? unpack(await makeAsset(revision, source.maker)) : [])
      files[name] = await storeBytes(bytes)
    for (const [name, blob] of Object.entries(files))
      published[name ? `assets/${key}/${name}` : `assets/${key}.${extension}`] = blob
  }
  return published
}
