// The least that a durable save can cost: node:http and SQLite, with one commit for each turn of the event loop.
import { createServer } from 'node:http'
import Database from 'better-sqlite3'

const db = new Database(process.argv[2])
db.pragma('journal_mode = WAL')
db.pragma('synchronous = FULL')
db.exec('create table saves (id integer primary key, body text)')
const insert = db.prepare('insert into saves (body) values (?)')
const store = db.transaction((batch) => batch.forEach(({ body }) => insert.run(body)))
const waiting = []

function commit() {
  const batch = waiting.splice(0)
  store(batch)
  for (const { response } of batch) response.end('{}')
}

const server = createServer((request, response) => {
  let body = ''
  request.on('data', (chunk) => (body += chunk))
  request.on('end', () => waiting.push({ body, response }) === 1 && setImmediate(commit))
}).listen(0, '127.0.0.1', () => console.log(`Listening on ${server.address().port}.`))
