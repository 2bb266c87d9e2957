import { createHash, randomUUID } from 'node:crypto'
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { type JsonObject, isObject } from '#protocol/json'
import type { ModelRequest } from '#protocol/simulation/script'

/** What the researcher's shell has set. None of it reaches the script. */
export interface ModelAccess {
  cache: string
  settings: Record<string, string | undefined>
}

export const MODEL_SETTINGS = ['LLM_BASE_URL', 'LLM_API_KEY', 'OPENAI_API_KEY', 'HF_TOKEN']

const PROVIDERS = new Map([
  ['openai', ['https://api.openai.com/v1', 'OPENAI_API_KEY']],
  ['huggingface', ['https://router.huggingface.co/v1', 'HF_TOKEN']],
])
const ATTEMPTS = 5
const PATIENCE_MS = 300_000
const LONGEST_WAIT_MS = 60_000

/** A failure that the next attempt may not have. */
class Passing extends Error {
  constructor(
    message: string,
    readonly waitMs?: number
  ) {
    super(message)
  }
}

/** Asks an endpoint that follows OpenAI's chat completions API, and keeps its replies on disk. */
export class LanguageModel {
  constructor(private access: ModelAccess) {}

  /** `occasion` names the seed, the participant and the call, so that equal prompts make no clones. */
  async ask(request: ModelRequest, occasion: string): Promise<string> {
    const { model, prompt, schema, temperature } = request
    if (typeof model !== 'string' || !model || typeof prompt !== 'string')
      throw new Error('invokeLLM needs {model} and a prompt')
    const { url, key, keyName } = this.#endpoint(request)
    const name = createHash('sha256').update(
      JSON.stringify([url, model, prompt, schema, temperature, occasion])
    )
    const file = join(this.access.cache, `${name.digest('hex')}.json`)
    const kept = await readFile(file, 'utf8')
      .then(JSON.parse)
      .catch(() => null)
    if (typeof kept?.reply === 'string') return kept.reply
    if (!key && keyName)
      throw new Error(`invokeLLM needs your key in ${keyName}, or an endpoint in LLM_BASE_URL`)

    // Some endpoints quote a key that they refuse.
    const hide = (text: string): string => (key ? text.replaceAll(key, '[key]') : text)
    for (let attempt = 1; ; attempt++) {
      try {
        const reply = hide(await complete(url, key, request))
        await mkdir(this.access.cache, { recursive: true })
        const draft = `${file}.${randomUUID()}`
        await writeFile(draft, JSON.stringify({ model, occasion, prompt, reply }))
        await rename(draft, file)
        return reply
      } catch (error) {
        if (!(error instanceof Passing) || attempt === ATTEMPTS)
          throw new Error(hide((error as Error).message).slice(0, 500))
        await setTimeout(Math.min(error.waitMs ?? 250 * 2 ** attempt, LONGEST_WAIT_MS))
      }
    }
  }

  /** A script cannot choose the address, or it could have the key sent to a server of its own. */
  #endpoint({ provider = 'openai', baseUrl }: ModelRequest): {
    url: string
    key?: string
    keyName?: string
  } {
    const { settings } = this.access
    const [usual, keyName] = PROVIDERS.get(provider) ?? []
    const own = settings.LLM_BASE_URL
    const [url, wanted] = [own || usual, baseUrl ?? (own || usual)].map(
      (one) => one && String(one).replace(/\/+$/, '')
    )
    if (!url)
      throw new Error(
        `invokeLLM knows the providers ${[...PROVIDERS.keys()].join(' and ')}. For another, set LLM_BASE_URL`
      )
    if (wanted !== url)
      throw new Error(`To let invokeLLM reach ${wanted}, set LLM_BASE_URL to that address`)
    return own ? { url, key: settings.LLM_API_KEY } : { url, key: settings[keyName!], keyName }
  }
}

async function complete(
  url: string,
  key: string | undefined,
  request: ModelRequest
): Promise<string> {
  const { model, prompt, schema, temperature } = request
  const format = schema && {
    type: 'json_schema',
    json_schema: { name: 'answer', ...strictly(schema) },
  }
  const reply = await fetch(`${url}/chat/completions`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) },
    body: JSON.stringify({
      model,
      messages: [{ role: 'user', content: prompt }],
      temperature,
      response_format: format,
    }),
    redirect: 'manual',
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch((error: Error) => {
    throw new Passing(
      `${url} could not be reached (${(error.cause as Error | undefined)?.message ?? error.message})`
    )
  })
  const body = (await reply.json().catch(() => null)) as Completion | null

  if (!reply.ok) {
    const message = `The model's endpoint answered ${reply.status}: ${body?.error?.message ?? reply.statusText}`
    const seconds = Number.parseFloat(reply.headers.get('retry-after') ?? '')
    const passing = reply.status >= 500 || [408, 409, 429].includes(reply.status)
    if (!passing || body?.error?.code === 'insufficient_quota') throw new Error(message)
    throw new Passing(message, seconds >= 0 ? seconds * 1000 : undefined)
  }
  const { message, finish_reason: reason } = body?.choices?.[0] ?? {}
  if (message?.refusal) throw new Error(`The model refused: ${message.refusal}`)
  if (reason === 'length' || reason === 'content_filter')
    throw new Error(`The model's reply was cut off (${reason})`)
  if (typeof message?.content !== 'string') throw new Passing("The model's endpoint sent no reply")
  if (schema) await refuseMisfit(message.content, schema)
  return message.content
}

interface Completion {
  choices?: {
    message?: { content?: string | null; refusal?: string | null }
    finish_reason?: string
  }[]
  error?: { message?: string; code?: string }
}

/** Strict mode takes only objects that are closed, and whose every property is required. */
function strictly(schema: JsonObject): { schema: unknown; strict: boolean } {
  let strict = true
  const close = (part: unknown): unknown => {
    if (Array.isArray(part)) return part.map(close)
    if (!isObject(part)) return part
    const copy = Object.fromEntries(Object.entries(part).map(([key, value]) => [key, close(value)]))
    if (![part.type].flat().includes('object')) return copy
    const required = [part.required ?? []].flat()
    if (
      part.additionalProperties ||
      Object.keys(part.properties ?? {}).some((name) => !required.includes(name))
    )
      strict = false
    return { additionalProperties: false, ...copy }
  }
  return { schema: close(schema), strict }
}

/** Not every endpoint enforces a schema. */
async function refuseMisfit(content: string, schema: JsonObject): Promise<void> {
  const { fromJSONSchema, prettifyError } = await import('zod')
  const wanted = fromJSONSchema(schema)
  let value: unknown
  try {
    value = JSON.parse(content)
  } catch {
    throw new Passing("The model's reply is not JSON", 0)
  }
  const { error } = wanted.safeParse(value)
  if (error)
    throw new Passing(`The model's reply does not fit the schema: ${prettifyError(error)}`, 0)
}
