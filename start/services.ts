import { Env } from '@adonisjs/core/env'

const env = Env.rules({
  DATABASE_URL: address('postgres://user:password@host/database', 'postgres', 'postgresql'),
  REDIS_URL: address('redis://host:6379/0', 'redis', 'rediss'),
  SMTP_URL: address('smtp://user:password@host:587', 'smtp', 'smtps'),
  STORE_URL: address('gs://bucket or s3://bucket', 'gs', 's3'),
  STORE_VIDEO_URL: address('gs://bucket or s3://bucket', 'gs', 's3'),
  PLAY_GIT_HOSTS: Env.schema.string.optional(),
  PLAY_BUILD_IN_DOCKER: Env.schema.boolean.optional(),
  DOCKER_HOST: Env.schema.string.optional(),
  DOCKER_BASE_IMAGE: Env.schema.string.optional(),
  DOCKER_DOWNLOAD_NETWORK: Env.schema.string.optional(),
  DOCKER_NPM_REGISTRY: address('https://registry.example.org', 'https', 'http'),
}).validate(process.env as Record<string, string>)

/** The settings that choose each back end. `docs/deploying.md` and `docs/custom_players.md` describe them. */
export const services = {
  database: env.DATABASE_URL,
  redis: env.REDIS_URL,
  smtp: env.SMTP_URL,
  store: env.STORE_URL,
  videoStore: env.STORE_VIDEO_URL,
  gitHosts: (env.PLAY_GIT_HOSTS ?? 'github.com,gitlab.com,codeberg.org')
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean),
  buildBundledInDocker: env.PLAY_BUILD_IN_DOCKER ?? false,
  docker: {
    host: env.DOCKER_HOST,
    baseImage: env.DOCKER_BASE_IMAGE ?? 'node:24',
    downloadNetwork: env.DOCKER_DOWNLOAD_NETWORK ?? 'bridge',
    npmRegistry: env.DOCKER_NPM_REGISTRY,
  },
}

/** The message leaves the value out, as it may hold a password. */
function address(example: string, ...schemes: string[]) {
  return (name: string, value?: string): URL | undefined => {
    if (!value) return undefined
    const url = URL.parse(value)
    if (url?.hostname && schemes.includes(url.protocol.slice(0, -1))) return url
    throw new Error(`${name} must be an address such as ${example}`)
  }
}
