// Tells listeners in every web process of something. It is a hint: with Redis down, only this
// process hears, so whoever listens also has to look for itself now and then.
import { randomUUID } from 'node:crypto'
import { EventEmitter } from 'node:events'
import logger from '@adonisjs/core/services/logger'
import type { Redis } from 'ioredis'
import { reasonOf } from '#app/site/errors'
import { services } from '#start/services'

const PREFIX = 'studyhall-push:'
const COMPLAIN_EVERY_MS = 30_000

/** The name of this process, for as long as it runs. */
export const PROCESS = randomUUID().slice(0, 13)

const local = new EventEmitter().setMaxListeners(0)
let redis: { speaker: Redis; listener: Redis } | undefined
let complainedAt = 0

/** `message` has to be JSON. With `onlyHere`, other processes are spared it. */
export function publish(topic: string, message: unknown, { onlyHere = false } = {}): void {
  local.emit(topic, message)
  if (!onlyHere)
    redis?.speaker.publish(PREFIX + topic, JSON.stringify([PROCESS, message])).catch(complain)
}

/** Returns the function that stops listening. */
export function subscribe<Message>(topic: string, hear: (message: Message) => void): () => void {
  if (!local.listenerCount(topic)) redis?.listener.subscribe(PREFIX + topic).catch(complain)
  local.on(topic, hear)
  return () => {
    local.off(topic, hear)
    if (!local.listenerCount(topic)) redis?.listener.unsubscribe(PREFIX + topic).catch(complain)
  }
}

export async function openChannel(): Promise<{ close(): void }> {
  if (!services.redis) return { close() {} }
  const { Redis: Client } = await import('ioredis')
  const options = { retryStrategy: () => 500, keepAlive: 10_000, enableOfflineQueue: false }
  const [speaker, listener] = [0, 1].map(() =>
    new Client(services.redis!.href, options).on('error', complain)
  )
  listener.on('ready', () => {
    for (const topic of local.eventNames())
      listener.subscribe(PREFIX + String(topic)).catch(complain)
    redis = { speaker, listener }
  })
  listener.on('message', (name: string, text: string) => {
    const [sender, message] = JSON.parse(text)
    if (sender !== PROCESS) local.emit(name.slice(PREFIX.length), message)
  })
  return {
    close() {
      redis = undefined
      for (const client of [speaker, listener]) client.disconnect()
    },
  }
}

function complain(error: unknown): void {
  if (Date.now() - complainedAt < COMPLAIN_EVERY_MS) return
  complainedAt = Date.now()
  logger.error(`Redis cannot be used, so waiting pages move on more slowly: ${reasonOf(error)}`)
}
