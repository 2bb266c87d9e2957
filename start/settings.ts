import { randomBytes } from 'node:crypto'
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { Env } from '@adonisjs/core/env'
import { IANAZone } from 'luxon'
import { limitsFrom } from '#protocol/limits'

const env = Env.rules({
  PORT: Env.schema.number.optional(),
  DATA_DIR: Env.schema.string.optional(),
  APP_KEY: Env.schema.string.optional(),
  APP_URL: origin,
  PLAY_URL: origin,
  PLAY_SHARED_ORIGIN: Env.schema.boolean.optional(),
  TRUST_PROXY: Env.schema.number.optional(),
  CONSENT_TEMPLATES: Env.schema.string.optional(),
  MAIL_FROM: Env.schema.string.optional(),
  ALLOW_SELF_REVIEW: Env.schema.boolean.optional(),
  REQUIRE_TOTP: Env.schema.boolean.optional(),
  LOOKIT_VIDEO_SECRET: Env.schema.string.optional(),
  LOG_LEVEL: Env.schema.enum.optional(['error', 'warn', 'info', 'debug', 'silent'] as const),
  TIME_ZONE: (name: string, value?: string) => {
    if (value && !IANAZone.isValidZone(value)) {
      throw new Error(`${name} must be a zone such as Europe/Berlin, not "${value}"`)
    }
    return value || undefined
  },
}).validate(process.env as Record<string, string>)

const port = env.PORT ?? 3333
const dataDir = resolve(env.DATA_DIR ?? 'data')
mkdirSync(dataDir, { recursive: true, mode: 0o700 })
const appUrl = env.APP_URL ?? new URL(`http://localhost:${port}`)
const playUrl = env.PLAY_URL ?? new URL(`http://127.0.0.1:${port}`)
if (appUrl.hostname.replace(/\.$/, '') === playUrl.hostname.replace(/\.$/, '')) {
  throw new Error(
    "APP_URL and PLAY_URL need different host names, or studies could read the portal's pages"
  )
}

/** Every setting, read once from the environment. `docs/running.md` describes them. */
export const settings = {
  dataDir,
  appKey: env.APP_KEY ?? storedKey(join(dataDir, 'app.key')),
  appUrl,
  playUrl,
  https: appUrl.protocol === 'https:',
  sharedPlayOrigin: env.PLAY_SHARED_ORIGIN ?? false,
  trustedProxies: env.TRUST_PROXY ?? 0,
  mailFrom: env.MAIL_FROM ?? `studyhall@${appUrl.hostname}`,
  consentTemplates: env.CONSENT_TEMPLATES,
  allowSelfReview: env.ALLOW_SELF_REVIEW ?? true,
  requireTotp:
    env.REQUIRE_TOTP ?? (process.env.NODE_ENV === 'production' || appUrl.protocol === 'https:'),
  lookitVideoSecret: env.LOOKIT_VIDEO_SECRET,
  logLevel: env.LOG_LEVEL ?? (process.env.NODE_ENV === 'production' ? 'info' : 'warn'),
  timeZone: env.TIME_ZONE ?? Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC',
  limits: limitsFrom(process.env),
}

function origin(name: string, value?: string): URL | undefined {
  if (!value) return undefined
  const url = URL.parse(value)
  if (url && /^https?:$/.test(url.protocol) && url.pathname === '/') return url
  throw new Error(
    `${name} must be an address with no path, such as https://example.org, not "${value}"`
  )
}

function storedKey(file: string): string {
  if (!existsSync(file)) {
    // Linking fails if the file exists, so two first runs agree on one whole key.
    const draft = `${file}.${process.pid}`
    writeFileSync(draft, randomBytes(32).toString('base64url'), { mode: 0o600, flush: true })
    try {
      linkSync(draft, file)
    } catch (error) {
      if (!existsSync(file)) throw error
    } finally {
      rmSync(draft)
    }
  }
  return readFileSync(file, 'utf8').trim()
}
