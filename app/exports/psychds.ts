import { type Described, describeOverview } from '#app/exports/dictionaries'
import { FRAME_COLUMNS, FRAME_HEADER, sessionFramesCsv } from '#app/exports/frames'
import { responsesJson } from '#app/exports/json'
import { childrenCsv, overviewCsv, overviewHeader } from '#app/exports/overview'
import type { Selection } from '#app/exports/selection'
import type { ZipEntry } from '#app/storage/zip_stream'
import { GENERATOR_FILE, PROTOCOL_FILE, protocolFile, protocolText } from '#app/studies/protocol'
import type Revision from '#models/revision'
import Study from '#models/study'

const MATERIALS: Record<string, string> = {
  [PROTOCOL_FILE]: 'study_protocol.json',
  [GENERATOR_FILE]: 'protocol_generator.js',
}

const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`

/** A dataset in the Psych-DS standard, with its files where Lookit puts them. */
export async function* psychDs(selection: Selection): AsyncGenerator<ZipEntry> {
  const { study, mode } = selection
  const revision = (mode === 'live' && study.live) || study.revision
  const identifies = selection.identifies()
  const overview = (name: string): string =>
    `data/overview/study-${shortId(study.uuid, selection)}_all-${name}${identifies ? '_identifiable-true' : ''}_data.csv`

  yield { name: 'README.md', content: readme(revision, identifies) }
  yield {
    name: '.psychds-ignore',
    content: 'data/raw\ndata/demographic\nmaterials\n.psychds-ignore\n',
  }
  const header = await overviewHeader(selection)
  yield {
    name: 'dataset_description.json',
    content: json(
      description(study, revision, [
        ...(await describeOverview(selection, header)),
        ...FRAME_COLUMNS,
      ])
    ),
  }
  yield { name: 'materials/study_ad_info.json', content: json(await advert(study, revision)) }
  if (!revision.details.external_url) {
    const file = protocolFile(revision.files)
    yield { name: `materials/${MATERIALS[file] ?? file}`, content: await protocolText(revision) }
  }
  yield { name: overview('responses'), content: overviewCsv(selection, header) }
  yield { name: overview('children'), content: childrenCsv(selection) }
  yield* sessionFiles(selection)
  yield {
    name: `data/raw/all_responses${identifies ? '_identifiable' : ''}.json`,
    content: responsesJson(selection),
  }
  yield {
    name: 'data/raw/video/README.md',
    content:
      'Videos are a separate download. Share one only as far as its `response__video_privacy` allows.\n',
  }
  yield {
    name: 'data/demographic/README.md',
    content:
      'Demographics are a separate download. Beside videos or names they could identify a family, so keep them apart.\n',
  }
}

async function* sessionFiles(selection: Selection): AsyncGenerator<ZipEntry> {
  const taken = new Set<string>()
  for await (const record of selection.records()) {
    const { uuid, eligibility, kind } = record.session
    if (kind === 'external') continue
    // Among ten thousand sessions, two may well start with the same eight digits.
    const id = taken.has(shortId(uuid, selection))
      ? uuid.replaceAll('-', '')
      : shortId(uuid, selection)
    taken.add(id)
    const stem = `data/framedata-per-response/study-${shortId(record.study.uuid, selection)}_response-${id}_data`
    yield { name: `${stem}.csv`, content: FRAME_HEADER + sessionFramesCsv(record) }
    yield {
      name: `${stem}.json`,
      content: json({ response_uuid: uuid, eligibility, study_completed: record.log.completed }),
    }
  }
}

/** The standard allows no hyphen within a value of a file's name. */
function shortId(uuid: string, { fullUuids }: Selection): string {
  return fullUuids ? uuid.replaceAll('-', '') : uuid.slice(0, 8)
}

function description(
  { uuid, lab }: Study,
  { details, hash }: Revision,
  variables: Described[]
): object {
  return {
    '@context': 'https://schema.org/',
    '@type': 'Dataset',
    'name': details.name,
    'description': details.purpose || details.short_description || details.name,
    'identifier': uuid,
    'version': hash,
    'creator': { '@type': 'Organization', 'name': lab.name },
    'variableMeasured': variables.map(({ name, description: text }) => ({
      '@type': 'PropertyValue',
      name,
      'description': text,
    })),
  }
}

async function advert(study: Study, { details }: Revision): Promise<object> {
  const named = async (uuids: string[]): Promise<string[]> => {
    const studies = await Study.whole().whereIn('uuid', uuids)
    return studies.map(({ live, revision }) => (live ?? revision).name)
  }
  const {
    short_description: what,
    purpose,
    compensation_description: compensation,
    criteria,
    criteria_expression: expression,
  } = details
  return {
    ...{
      preview_summary: study.previewSummary,
      short_description: what,
      purpose,
      compensation,
      criteria,
      criteria_expression: expression,
    },
    must_have_participated: await named(study.mustHaveParticipated),
    must_not_have_participated: await named(study.mustNotHaveParticipated),
  }
}

function readme({ name }: Revision, identifies: boolean): string {
  return `# ${name.replace(/\s+/g, ' ')}

A Psych-DS dataset, exported from Studyhall. \`dataset_description.json\` describes every column.

- \`data/overview\`: a row for each session, and one for each child.
- \`data/framedata-per-response\`: each session's answers and events.
- \`data/raw\`: the same as JSON, with every value exactly as it was saved.
- \`materials\`: the study's advert and protocol.

${identifies ? 'The files with "identifiable" in their names hold columns that can identify someone.' : 'No identifying column is included.'}
Participants can type anything into a text field, so read those before you publish the data.
`
}
