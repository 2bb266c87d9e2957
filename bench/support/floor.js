// The least that a server can do for a save: node:http and SQLite, with one commit for each turn of the event loop.
import { createServer } from 'node:http'
import Database from 'better-sqlite3'

const db = new Database(process.argv[2])
db.pragma('journal_mode = WAL')
db.pragma('synchronous = FULL')
db.exec('create table events (session text, seq integer, body text, primary key (session, seq))')
const insert = db.prepare('insert or ignore into events values (?, ?, ?)')

const waiting = []
const commit = db.transaction(() => waiting.forEach(({ row }) => insert.run(row)))
function flush() {
  commit()
  for (const { row, response } of waiting.splice(0)) response.end(`{"acknowledged":${row[1]}}`)
}

const server = createServer((request, response) => {
  let text = ''
  request.on('data', (chunk) => (text += chunk))
  request.on('end', () => {
    const [event] = JSON.parse(text).events
    if (waiting.push({ row: [request.url, event.seq, JSON.stringify(event)], response }) === 1)
      setImmediate(flush)
  })
}).listen(0, '127.0.0.1', () => console.log(`running at ${server.address().port}`))
