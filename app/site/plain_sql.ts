import type { QueryClientContract } from '@adonisjs/lucid/types/database'

// Every save runs a few statements, and building them with knex would cost more than running them.

type Value = string | number | null

/** The places for `count` rows of a `values` list, each of these types. PostgreSQL needs to be told them. */
export function valuesOf(count: number, ...types: ('integer' | 'text')[]): string {
  const row = `(${types.map((type) => `cast(? as ${type})`)})`
  return `values ${Array(count).fill(row)}`
}

export function listOf(count: number): string {
  return `(${Array(count).fill('?')})`
}

/** Runs a statement that reads the same in SQLite and PostgreSQL, and gives its rows. */
export async function run<Row>(
  client: QueryClientContract,
  sql: string,
  values: Value[]
): Promise<Row[]> {
  const result = await client.getWriteClient().raw(sql, values)
  return Array.isArray(result) ? result : (result.rows ?? [])
}
