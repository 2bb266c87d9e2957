import { siteTemplates } from '#app/consent/templates'
import { type Manifest, storeBytes } from '#app/storage/blobs'
import { PROTOCOL_FILE, inspectRevision } from '#app/studies/protocol'
import { isServed } from '#app/study_files/experiment'
import { readKit } from '#app/study_files/inspect'
import type Revision from '#models/revision'
import { EXPERIMENT_FOLDER } from '#protocol/jspsych'
import { describeProblem } from '#protocol/problems'

/** The protocol, the assets and the bundle of the study's own frames. Scripts for the server stay behind. */
export async function publicFiles(revision: Revision): Promise<Manifest> {
  const { protocol, bundle, problems } = await inspectRevision(revision)
  if (!protocol) throw new Error(describeProblem(problems[0]))
  const texts = {
    [PROTOCOL_FILE]: JSON.stringify({ ...protocol, templates: await siteTemplates() }),
    ...(bundle && {
      'own/kit.js': await readKit(),
      'own/frames.js': bundle.script,
      'own/frames.css': bundle.style,
    }),
  }

  const entries = Object.entries(revision.files)
  const files: Manifest = Object.fromEntries(
    'experiment' in protocol
      ? entries
          .filter(([path]) => isServed(path))
          .map(([path, blob]) => [`${EXPERIMENT_FOLDER}/${path}`, blob])
      : entries.filter(([path]) => path.startsWith('assets/'))
  )
  for (const [path, text] of Object.entries(texts)) files[path] = await storeBytes(text)
  return files
}
