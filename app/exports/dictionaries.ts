import { csvRows } from '#app/exports/csv'
import { FRAME_COLUMNS, frameRows } from '#app/exports/frames'
import { overviewHeader } from '#app/exports/overview'
import type { Selection } from '#app/exports/selection'

export interface Described {
  name: string
  description: string
}

/** What the player or jsPsych adds to any frame. A study's own keys are for its lab to describe. */
const KEYS: Record<string, string> = {
  eventType: "What happened, after the frame's kind",
  timestamp: "When it happened, by the participant's clock, in UTC",
  monotonicTime: 'When it happened, in milliseconds since the page opened',
  streamTime: "When it happened, in milliseconds into the frame's recording",
  sessionStreamTime: "When it happened, in milliseconds into the session's recording",
  videoId: "The name of the frame's recording",
  sessionVideoId: "The name of the session's recording",
  videoList: 'The names of all recordings made in the frame',
  frameDuration: 'How long the frame showed, in seconds',
  generatedProperties: 'The parameters that generateProperties gave',
  formData: "A survey's answers",
  consentFormText: 'The consent form that was shown',
  trial_type: "The jsPsych plugin's name",
  trial_index: "The trial's position, from 0",
  time_elapsed: 'Milliseconds from the start of the experiment to the end of the trial',
  rt: 'The response time in milliseconds',
}

export async function* dictionaryCsv(
  columns: Described[] | Promise<Described[]>
): AsyncGenerator<string> {
  const described = await columns
  yield csvRows([
    ['column', 'description'],
    ...described.map(({ name, description }) => [name, description]),
  ])
}

/** Describes the overview's header. An item's column takes the description of its list. */
export async function describeOverview(
  selection: Selection,
  header?: string[]
): Promise<Described[]> {
  return (header ?? (await overviewHeader(selection))).map((name) => {
    const [list, position] = name.split('.')
    const { description } = selection.columns.find((column) => column.name === list)!
    return {
      name,
      description: position ? `${description}: item ${position}, counted from 0` : description,
    }
  })
}

/** The columns of frame data, and then every frame and key that occurs. `*` stands for a frame's position. */
export async function* framesDictionaryCsv(selection: Selection): AsyncGenerator<string> {
  yield csvRows([
    [
      'column',
      'description',
      'possible_frame_id',
      'frame_description',
      'possible_key',
      'key_description',
    ],
    ...FRAME_COLUMNS.map(({ name, description }) => [name, description, '', '', '', '']),
  ])
  const keysOf = new Map<string, Set<string>>()
  for await (const { log } of selection.records()) {
    for (const [id, , key] of frameRows(log)) {
      const frame = id.replace(/^\d+-/, '*-').replace(/-repeat-\d+$/, '')
      keysOf.set(frame, (keysOf.get(frame) ?? new Set<string>()).add(key))
    }
  }
  for (const frame of [...keysOf.keys()].sort()) {
    const keys = [...keysOf.get(frame)!]
      .sort()
      .map((key) => [
        '',
        '',
        frame,
        '',
        key,
        Object.hasOwn(KEYS, key.split('.')[0]) ? KEYS[key.split('.')[0]] : '',
      ])
    yield csvRows([
      ['', '', frame, frame === 'global' ? 'Events outside any frame' : '', '', ''],
      ...keys,
    ])
  }
}
