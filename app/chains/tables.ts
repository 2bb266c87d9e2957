import { type ChainReading, pagesOf } from '#app/chains/reading'
import { csvRows } from '#app/exports/csv'
import type ChainTask from '#models/chain_task'

interface Table {
  columns: string
  rows(reading: ChainReading, task: ChainTask): AsyncGenerator<unknown[]>
}

const json = (value: unknown): string => (value === null ? '' : JSON.stringify(value))
const failure = (reason: string | null): unknown[] => [reason !== null, reason]

const TABLES: Record<string, Table> = {
  'chains/chains.csv': {
    columns: 'chain number response_uuid participant_group block state degree definition',
    async *rows(reading, task) {
      for await (const chains of pagesOf(() => reading.chains(task)))
        for (const {
          id,
          number,
          owner,
          participantGroup,
          block,
          state,
          degree,
          definition,
        } of chains)
          yield [
            id,
            number,
            reading.sessions.get(owner) ?? null,
            participantGroup,
            block,
            state,
            degree,
            json(definition),
          ]
    },
  },
  'chains/nodes.csv': {
    columns: 'chain node parent degree failed failed_reason withheld definition created_at',
    async *rows(reading, task) {
      for await (const { node } of reading.nodes(task)) {
        const { chainId, id, parentId, degree, failed, definition, createdAt } = node
        const withheld = reading.withholds(node)
        yield [
          chainId,
          id,
          parentId,
          degree,
          ...failure(failed && reasonFor(failed, withheld)),
          withheld,
          json(withheld ? null : definition),
          createdAt,
        ]
      }
    },
  },
  'chains/trials.csv': {
    columns:
      'chain node degree response_uuid number repeat_of status failed failed_reason withheld definition answer analysis score bonus created_at answered_at',
    async *rows(reading, task) {
      for await (const { trial, node } of reading.trialsAtNodes(task)) {
        const { chainId, nodeId, sessionId, number, repeatOf, status, failed, judgment } = trial
        const withheld = reading.withholds(node)
        yield [
          ...[
            chainId,
            nodeId,
            node.degree,
            reading.sessions.get(sessionId),
            number,
            repeatOf,
            status,
          ],
          ...[...failure(failed), withheld, json(withheld ? null : trial.definition)],
          ...[
            json(reading.selection.redact(trial.answer)),
            json(trial.analysis),
            judgment?.score ?? null,
            judgment?.bonus ?? null,
          ],
          ...[trial.createdAt, trial.answeredAt],
        ]
      }
    },
  },
  'chains/participants.csv': {
    columns: 'response_uuid participant_group trials finished failed_reason score reward bonus',
    async *rows(reading, task) {
      for await (const visits of pagesOf(() => reading.visits(task)))
        for (const { sessionId, participant, trials, result } of visits) {
          const outcome = (['failed', 'score', 'reward', 'bonus'] as const).map(
            (key) => result?.[key] ?? null
          )
          yield [
            reading.sessions.get(sessionId),
            participant.group,
            result?.trials ?? trials,
            Boolean(result),
            ...outcome,
          ]
        }
    },
  },
}

/** A script's own words can quote an answer. */
export function reasonFor(reason: string, withheld: boolean): string {
  return withheld && !/^(propagated|consent)$/.test(reason) ? 'withheld' : reason
}

export const CHAIN_FILES = Object.keys(TABLES)

export async function* chainCsv(reading: ChainReading, name: string): AsyncGenerator<string> {
  const { columns, rows } = TABLES[name]
  yield csvRows([['task', ...columns.split(' ')]])
  for (const task of reading.tasks)
    for await (const row of rows(reading, task)) yield csvRows([[task.name, ...row]])
}
