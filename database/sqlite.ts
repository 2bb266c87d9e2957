import type { Database, RunResult, Statement } from 'better-sqlite3'

const CACHED_STATEMENTS = 500

/** Sets up a new SQLite connection so that an acknowledged write survives a power cut. */
export function prepareSqlite(connection: Database, done: (error: null) => void): void {
  connection.pragma('busy_timeout = 15000')
  connection.pragma('journal_mode = WAL')
  connection.pragma('synchronous = FULL')
  // Saves write the same pages again and again, and a checkpoint copies each only once.
  connection.pragma('wal_autocheckpoint = 4000')
  connection.pragma('foreign_keys = ON')
  // What a family has erased must not linger in the file's free pages.
  connection.pragma('secure_delete = ON')
  // SQLite's own `lower` knows only ASCII.
  connection.function('lower', { deterministic: true }, (text: unknown) =>
    typeof text === 'string' ? text.toLowerCase() : text
  )

  const prepare = connection.prepare.bind(connection)
  const statements = new Map<string, Statement>()
  connection.prepare = ((sql: string) => {
    if (sql === 'COMMIT;') return { run: () => commit(connection) }
    if (!statements.has(sql)) {
      if (statements.size >= CACHED_STATEMENTS) statements.clear()
      statements.set(sql, prepare(reworded(sql)))
    }
    return statements.get(sql)
  }) as Database['prepare']
  done(null)
}

function reworded(sql: string): string {
  // Taking the write lock at once is what stands in for PostgreSQL's row locks.
  if (sql === 'BEGIN;') return 'BEGIN IMMEDIATE;'
  // SQLite plans a statement anew each time that a bare limit is bound.
  return sql.replaceAll(' limit ?', ' limit +?')
}

/** A commit that fails can leave its transaction open, and Knex would hand that to the next query. */
function commit(connection: Database): RunResult {
  try {
    return connection.prepare('commit').run()
  } finally {
    if (connection.inTransaction) connection.exec('rollback')
  }
}
