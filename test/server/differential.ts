// Runs one service twice, stock and bound, sends both the same request, and compares all that can be seen of the two.
import { request as httpRequest } from "node:http"
import { gunzipSync } from "node:zlib"
import { HttpServerRequest } from "#harness"
import { isResponse, leavesOf, startService } from "#harness-differential"
import { Effect } from "effect"
import { expect, onTestFinished } from "vitest"

/** What middleware can tell of an Exit. The server adds the response that it has sent to every Cause. */
const kindOf = (exit) =>
  exit._tag === "Success"
    ? "success"
    : [
        ...new Set(
          leavesOf(exit.cause).flatMap(([kind, value]) => (kind === "defect" && isResponse(value) ? [] : [kind]))
        )
      ]
        .sort()
        .join(" and ")

// `fetch` would join a header that is sent twice, and unpack the body.
const overSocket = (url, { method, headers, body }) =>
  new Promise((resolve, reject) => {
    const sent = httpRequest(url, { method, headers }, async (response) => {
      resolve({ status: response.statusCode, headers: response.headers, body: Buffer.concat(await response.toArray()) })
    })
    sent.on("error", reject).end(body)
  })

const inMemory = async (handler, path, { method, headers, body }) => {
  const entries = Object.entries(headers).flatMap(([name, values]) => [values].flat().map((value) => [name, value]))
  const response = await handler(
    new Request(`http://localhost${path}`, { method, headers: entries, body: body && Buffer.from(body) })
  )
  return {
    status: response.status,
    headers: Object.fromEntries(response.headers),
    body: Buffer.from(await response.arrayBuffer())
  }
}

const start = async (service) => {
  let seen
  const watch = (level) => (app) =>
    Effect.flatMap(HttpServerRequest.HttpServerRequest, () => {
      const { exits, done } = seen
      return Effect.onExit(app, (exit) =>
        Effect.sync(() => {
          exits[level] = kindOf(exit)
          if (level === "server") done()
        })
      )
    })
  const server = await startService({ ...service, watch })
  onTestFinished(() => {
    server.server?.closeAllConnections()
    return server.close()
  })
  return async (path, { method = "POST", headers = {}, body } = {}) => {
    // The server's middleware ends after the response has been sent.
    const ended = new Promise((done) => (seen = { exits: {}, done }))
    const init = { method, headers, body }
    const {
      status,
      headers: { date: _, ...received },
      body: bytes
    } = await (server.handler ? inMemory(server.handler, path, init) : overSocket(server.url + path, init))
    await ended
    const text = String(received["content-encoding"] === "gzip" ? gunzipSync(bytes) : bytes)
    return { status, headers: received, text, exits: seen.exits }
  }
}

const without = (headers, names) =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => !names.includes(name)))

/** An empty error response, or one that the platform has written about a request's schema or type. */
export const isUnanswered = ({ status, text, headers }) =>
  status >= 400 &&
  headers["x-own"] === undefined &&
  (text === "" ||
    (text.includes('"_tag":"HttpApiDecodeError"') && !text.includes("by hand")) ||
    text.startsWith("Unsupported content-type"))

/**
 * The differences that binding may make. Each takes what it allows out of both responses, and what is left must be
 * equal. The others of docs/migrating.md need their own set-up: the limits and the byte-order mark are tested in
 * request.test.ts, `shutdownGrace` in lifecycle.test.ts, and OpenAPI in differentialErrors.test.ts.
 */
const allowedDifferences = {
  "a failure that the service left unanswered gets the status of the fold and a body in the format": (
    stock,
    bound,
    label
  ) => {
    if (!isUnanswered(stock)) return [stock, bound]
    expect(bound.text, label).toMatch(`{"error":{"status":${bound.status},`)
    const ofTheAnswer = [
      "content-type",
      "content-length",
      "content-encoding",
      "transfer-encoding",
      "allow",
      "www-authenticate"
    ]
    return [stock, bound].map(({ headers, exits }) => ({ headers: without(headers, ofTheAnswer), exits }))
  },
  "a response without X-Request-Id gets one": (stock, bound) =>
    "x-request-id" in stock.headers
      ? [stock, bound]
      : [stock, { ...bound, headers: without(bound.headers, ["x-request-id"]) }]
}

/** Gives the function that sends a request to both, fails on a difference that is not allowed, and gives both responses. */
export const startBoth = async (service) => {
  const [askStock, askBound] = [await start({ ...service, bound: false }), await start({ ...service, bound: true })]
  return async (path, init?, between = () => {}) => {
    const stock = await askStock(path, init)
    between()
    const bound = await askBound(path, init)
    const label = `${path} ${JSON.stringify(init)?.slice(0, 300)}`
    const [expected, actual] = Object.values(allowedDifferences).reduce(
      (pair, allow) => allow(...pair, label),
      [stock, bound]
    )
    expect(actual, label).toEqual(expected)
    return { stock, bound, label }
  }
}
