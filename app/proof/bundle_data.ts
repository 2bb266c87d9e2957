import { csvRows } from '#app/exports/csv'
import { EXPORTS } from '#app/exports/index'
import { OPTIONAL_COLUMNS, Selection } from '#app/exports/selection'
import { tableCsv, tablesIn } from '#app/exports/tables'
import type { ZipEntry } from '#app/storage/zip_stream'
import type Revision from '#models/revision'
import Session, { type Mode, type SessionQuery } from '#models/session'
import type Study from '#models/study'

const FILES = [
  'responses.json',
  'overview.csv',
  'overview-dict.csv',
  'frames.csv',
  'frames-dict.csv',
]

/** The sessions that ran one revision and that consent lets a team see, with no identifying column. */
class OfRevision extends Selection {
  constructor(
    study: Study,
    mode: Mode,
    private revisionId: number
  ) {
    const usual = OPTIONAL_COLUMNS.filter((one) => one.optional === 'on' && !one.identifies)
    super(
      study,
      mode,
      usual.map(({ name }) => name)
    )
  }

  override rows(base = Session.query()): SessionQuery {
    return super.rows(base).where('revision_id', this.revisionId)
  }
}

export async function* dataFiles(
  study: Study,
  revision: Revision,
  mode: Mode
): AsyncGenerator<ZipEntry> {
  const selection = new OfRevision(study, mode, revision.id)
  for (const name of FILES)
    yield { name: `data/${name}`, content: EXPORTS.get(name)!.write(selection) }
  yield { name: 'data/seeds.csv', content: seeds(selection) }

  const taken = new Set<string>()
  for (const [table, columns] of await tablesIn(selection)) {
    // A participant's browser can have named a table anything.
    let name = table.replace(/[^\p{L}\p{N}_-]/gu, '-').slice(0, 60)
    while (taken.has(name.toLowerCase())) name += '_'
    taken.add(name.toLowerCase())
    yield { name: `data/tables/${name}.csv`, content: tableCsv(selection, table, [...columns]) }
  }
}

async function* seeds(selection: Selection): AsyncGenerator<string> {
  yield csvRows([['response_uuid', 'seed']])
  for await (const { uuid, seed } of selection.sessions()) yield csvRows([[uuid, Number(seed)]])
}
