import { readFileSync } from 'node:fs'
import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { readEvents } from '#app/sessions/read_events'
import { Refusal } from '#app/exceptions/refusal'
import { checkStudy } from '#app/study_files/check'
import { CriteriaError, parseCriteria } from '#protocol/criteria'
import { decodeText } from '#protocol/decode_text'
import { JsonSource } from '#protocol/json_source'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { isLabel, labelsIn } from '#protocol/live/rooms'
import { StudyError } from '#protocol/problems'
import { SessionLog } from '#protocol/session_log'
import { readTrialList } from '#protocol/trials/read_list'
import { packagePath } from '#start/paths'
import { fileWith, zipWith } from '#tests/support/scratch'

const example = (path) => readFileSync(packagePath('examples', path), 'utf8')
const PIECES = [
  ...'{}[]",:\\\n\0“ ()=<!-1',
  '__proto__',
  'constructor',
  'null',
  'true',
  '1e999',
  '""',
  '[]',
  '{}',
  '//',
  '/*',
  '\ud800',
]

/** A sound text with a few stretches cut, doubled or replaced. That reaches further into a parser than noise does. */
const damaged = (text) =>
  fc
    .array(fc.tuple(fc.nat(text.length), fc.nat(12), fc.constantFrom('', null, ...PIECES)), {
      minLength: 1,
      maxLength: 4,
    })
    .map((edits) =>
      edits.reduce(
        (now, [at, length, piece]) =>
          now.slice(0, at) + (piece ?? now.substr(at, length).repeat(2)) + now.slice(at + length),
        text
      )
    )

/** A sound value with one of its parts, at any depth, replaced by any other value. */
const misshapen = (value) =>
  fc
    .tuple(fc.array(fc.nat(), { minLength: 1, maxLength: 6 }), fc.jsonValue({ maxDepth: 2 }))
    .map(([turns, other]) => {
      const replace = (part, [turn, ...rest]) => {
        const keys = part && typeof part === 'object' ? Object.keys(part) : []
        if (turn === undefined || !keys.length) return other
        const key = keys[turn % keys.length]
        return Object.assign(structuredClone(part), { [key]: replace(part[key], rest) })
      }
      return replace(value, turns)
    })

/** Each input has to be read, or refused with the parser's own kind of error. Both have to happen. */
async function fuzz({ assert }, inputs, read, Refused, numRuns = 1500) {
  const outcomes = new Set()
  const property = fc.asyncProperty(inputs, async (input) => {
    try {
      outcomes.add((await read(input)) ? 'read' : 'refused')
    } catch (error) {
      if (!Refused || !(error instanceof Refused)) throw error
      outcomes.add('refused')
    }
  })
  await fc.assert(property, { numRuns })
  assert.sameMembers([...outcomes], ['read', 'refused'])
  assert.isEmpty(Object.keys(Object.prototype))
}

const checks = async (content, name?) =>
  (await checkStudy(fileWith(content, name), DEFAULT_LIMITS)).protocol

test.group('Parsers, given damaged input', () => {
  const protocol = example('which-has-more/protocol.json')

  test('JSON with comments', (context) =>
    fuzz(
      context,
      damaged(protocol),
      (text) => new JsonSource(text, DEFAULT_LIMITS).locate(['frames', 'x']),
      StudyError,
      600
    ))

  test('protocols', (context) =>
    fuzz(
      context,
      misshapen(new JsonSource(protocol, DEFAULT_LIMITS).value),
      (value) => checks(JSON.stringify(value)),
      null,
      200
    ))

  test('trial lists', (context) => {
    const files = Object.fromEntries(
      ['trial.jsonl', 'instruction.jsonl', 'config.json'].map((name) => [
        name,
        example(`fair-shares/${name}`),
      ])
    )
    const lines = (text) =>
      misshapen(
        text
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line))
      ).map((all) =>
        [all]
          .flat()
          .map((one) => JSON.stringify(one))
          .join('\n')
      )
    const changed = Object.entries(files).flatMap(([name, text]) =>
      [
        damaged(text),
        name.endsWith('l')
          ? lines(text)
          : misshapen(JSON.parse(text)).map((value) => JSON.stringify(value)),
      ].map((texts) => texts.map((other) => ({ ...files, [name]: other })))
    )
    const options = { assets: new Set(), limits: DEFAULT_LIMITS, frames: [] }
    return fuzz(
      context,
      fc.oneof(...changed),
      (texts) => readTrialList(texts, options).list,
      null,
      400
    )
  })

  test('criteria', (context) =>
    fuzz(
      context,
      damaged('speaks_en AND NOT (deaf OR gender = male) AND age_in_days >= 30'),
      parseCriteria,
      CriteriaError
    ))

  test('labels', (context) =>
    fuzz(
      context,
      damaged('Label\r\n"a-1"\r\nb.2\r\n007\r\n'),
      (text) => context.assert.isTrue(labelsIn(text).every(isLabel)) ?? true,
      StudyError
    ))

  test('encodings', (context) =>
    fuzz(
      context,
      fc.uint8Array({ maxLength: 40 }),
      (bytes) => typeof decodeText(bytes) === 'string',
      StudyError
    ))

  test('events, which can be read back whenever they are taken', (context) => {
    const events = [
      { type: 'plan', at: 0, frames: [{ id: 'a' }] },
      { type: 'piece', text: '{}' },
      { type: 'frame', frame: 'a', data: { storeUpdates: {} }, next: 1, pieces: 1 },
      { type: 'step', next: 1, store: {} },
      { type: 'file', filename: 'a', content: '', at: 0 },
      { type: 'global', event: {} },
    ].map((event, index) => ({ seq: index + 1, ...event }))
    return fuzz(
      context,
      misshapen(events),
      (list) => new SessionLog(readEvents({ events: list }).map(({ event }) => event)),
      Refusal
    )
  })

  test('zips', async (context) => {
    const zip = readFileSync(
      await zipWith({
        'protocol.json': { frames: { a: { kind: 'exp-info' } }, sequence: ['a'] },
        'assets/a': 'a',
      })
    )
    const flipped = fc
      .tuple(fc.nat(zip.length - 1), fc.nat(255))
      .map(([at, byte]) => Buffer.from(zip).fill(byte, at, at + 1))
    await fuzz(context, flipped, (bytes) => checks(bytes, 'study.zip'), null, 300)
  })
})
