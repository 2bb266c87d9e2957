import { type IDBPDatabase, openDB } from 'idb'
import type { Credentials } from './http.js'

export interface KeptSession extends Credentials {
  startedAt: number
}

/** Something that the server has not acknowledged yet. */
export interface Item {
  session: string
  /** Its place in its lane. For an event, its `seq`. */
  number: number
  body: string | Blob
  method?: string
  path?: string
}

export type LaneName = 'events' | 'uploads'

/** Null in a browser that has no storage for us. The study then runs from memory. */
const database: Promise<IDBPDatabase | null> = Promise.resolve()
  .then(() =>
    openDB('studyhall', 1, {
      upgrade(db) {
        db.createObjectStore('sessions', { keyPath: 'id' })
        for (const lane of ['events', 'uploads'])
          db.createObjectStore(lane, { keyPath: ['session', 'number'] })
      },
    })
  )
  .catch(() => null)

/** A full disk must not stop what is in memory from being sent. */
async function attempt<T>(work: (db: IDBPDatabase) => Promise<T>): Promise<T | undefined> {
  const db = await database
  try {
    return db ? await work(db) : undefined
  } catch (error) {
    console.warn('The browser could not keep or read the outbox.', error)
    return undefined
  }
}

const range = (session: string, from = 0, to = Infinity): IDBKeyRange =>
  IDBKeyRange.bound([session, from], [session, to])

export const store = {
  sessions: async (): Promise<KeptSession[]> =>
    (await attempt((db) => db.getAll('sessions'))) ?? [],
  keep: (session: KeptSession) => attempt((db) => db.put('sessions', session)),
  items: async (lane: LaneName, session: string): Promise<Item[]> =>
    (await attempt((db) => db.getAll(lane, range(session)))) ?? [],
  remove: (lane: LaneName, session: string, from: number, to: number) =>
    attempt((db) => db.delete(lane, range(session, from, to))),

  /** All or none, so that a reload never finds half a step. */
  add: (lane: LaneName, items: Item[]) =>
    attempt((db) => {
      const transaction = db.transaction(lane, 'readwrite')
      return Promise.all([...items.map((item) => transaction.store.put(item)), transaction.done])
    }),

  forget: (session: string) =>
    attempt((db) =>
      Promise.all([
        db.delete('events', range(session)),
        db.delete('uploads', range(session)),
        db.delete('sessions', session),
      ])
    ),
}
