import { createWriteStream, mkdirSync, writeFileSync } from 'node:fs'
import { mkdir, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { filesOf } from '#app/exports/generated_files'
import { HUMAN_DATA_FILES, HumanData } from '#app/exports/human_data'
import { ChainReading } from '#app/chains/reading'
import { CHAIN_FILES, chainCsv } from '#app/chains/tables'
import { EXPORTS } from '#app/exports/index'
import { Selection } from '#app/exports/selection'
import { tablesOf, textOf } from '#app/live/exports/files'
import { ValueLog } from '#app/live/exports/value_log'
import { partsOf } from '#app/sessions/recordings'
import { writeTables } from '#app/simulations/write_tables'
import { videoStore } from '#app/storage/store'
import Recording from '#models/recording'
import Session from '#models/session'
import type Study from '#models/study'

const FILES = ['responses.json', 'overview.csv', 'frames.csv']

/** Writes what the portal's downloads give for a study's simulated sessions. */
export async function writeExports(study: Study, out: string): Promise<void> {
  const selection = new Selection(study, 'simulated')
  const [forTables, ...forFiles] = selection.shared(FILES.length + 1)
  const humanData = new HumanData()
  await Promise.all([
    writeTables(forTables, join(out, 'tables'), (record) => {
      humanData.add(record)
      for (const { path, bytes } of filesOf(record)) {
        mkdirSync(dirname(join(out, 'files', path)), { recursive: true })
        writeFileSync(join(out, 'files', path), bytes)
      }
    }),
    ...FILES.map((name, index) =>
      pipeline(EXPORTS.get(name)!.write(forFiles[index]), createWriteStream(join(out, name)))
    ),
  ])
  for (const name of humanData.empty ? [] : HUMAN_DATA_FILES)
    await writeFile(join(out, name), humanData.text(name))

  await writeVoices(selection, join(out, 'recordings'))
  await writeLive(await ValueLog.of(selection), out)
  await writeChains(await ChainReading.of(selection), out)
}

async function writeChains(reading: ChainReading, out: string): Promise<void> {
  if (!reading.tasks.length) return
  await mkdir(join(out, 'chains'), { recursive: true })
  for (const name of CHAIN_FILES)
    await pipeline(chainCsv(reading, name), createWriteStream(join(out, name)))
}

async function writeLive(log: ValueLog, out: string): Promise<void> {
  if (!log.snapshots.length) return
  const by = log.fields('player').includes('round') ? 'round' : undefined
  for (const [path, table] of tablesOf(log, by)) {
    await mkdir(dirname(join(out, path)), { recursive: true })
    await pipeline(textOf(table(), 'csv'), createWriteStream(join(out, `${path}.csv`)))
  }
}

/** Each voice, under the name that the tables give it. The video that stands in for a camera is left out. */
async function writeVoices(selection: Selection, folder: string): Promise<void> {
  const voices = await Recording.query()
    .whereIn('session_id', selection.rows().select('id'))
    .whereLike('type', 'audio/%')
  for (const voice of voices) {
    await mkdir(folder, { recursive: true })
    const parts = await partsOf(await Session.findOrFail(voice.sessionId), voice)
    const bytes = await Promise.all(parts.map(({ key }) => videoStore.getBytes(key)))
    await writeFile(join(folder, voice.fileName), bytes)
  }
}
