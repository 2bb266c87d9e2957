import { once } from 'node:events'
import { createServer } from 'node:http'
import { json } from 'node:stream/consumers'

export const MODEL_KEY = 'sk-test-0123456789'

/**
 * A stand-in for OpenAI's chat completions API, on loopback. It refuses what the published API does: a wrong
 * key, and an open object in a strict schema. `answer` gives a reply's text, or `{status, headers}` or `{message}`.
 */
export async function modelServer({ cleanup }, answer) {
  const requests = []
  const server = createServer(async (request, response) => {
    const send = (status, body, headers) =>
      response
        .writeHead(status, { 'content-type': 'application/json', ...headers })
        .end(JSON.stringify(body))
    const refuse = (status, message, headers?) =>
      send(
        status,
        { error: { message, type: 'invalid_request_error', param: null, code: null } },
        headers
      )
    if (request.method !== 'POST' || request.url !== '/v1/chat/completions')
      return refuse(404, 'Unknown request URL')
    const body = await json(request)
    requests.push(body)
    const key = request.headers.authorization?.replace('Bearer ', '')
    if (key !== MODEL_KEY) return refuse(401, `Incorrect API key provided: ${key}`)
    const { strict, schema, name } = body.response_format?.json_schema ?? { name: 'none' }
    if (!body.model || !name || !body.messages?.every(({ role, content }) => role && content))
      return refuse(400, 'Missing required parameter')
    if (
      strict &&
      (schema.additionalProperties !== false ||
        Object.keys(schema.properties).some((one) => !schema.required?.includes(one)))
    )
      return refuse(400, 'Invalid schema for response_format')

    const made = answer(body, requests.length)
    if (made.status) return refuse(made.status, 'Try again later', made.headers)
    const message = { role: 'assistant', content: made, refusal: null, ...made.message }
    send(200, {
      id: 'chatcmpl-1',
      object: 'chat.completion',
      created: 0,
      model: body.model,
      choices: [{ index: 0, message, finish_reason: 'stop' }],
    })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  cleanup(() => void server.close().closeAllConnections())
  return {
    requests,
    settings: {
      LLM_BASE_URL: `http://127.0.0.1:${server.address().port}/v1`,
      LLM_API_KEY: MODEL_KEY,
    },
  }
}
