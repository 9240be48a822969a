import { createServer } from "node:http"
import {
  apiOf,
  causes,
  endpoint,
  FetchHttpClient,
  HttpClient,
  HttpServerResponse,
  Schemas,
  start,
  version
} from "#harness"
import { Cause, Effect, Logger, Schema, Stream } from "effect"
import { ApiError, Errors, HttpErrors, Wire } from "effect-errdetail"
import { describe, expect, it, onTestFinished } from "vitest"
import { secret, using } from "../harness/support.js"
import { failuresIn, printed } from "./printed.js"

/** Serves one request, with the platform's logger on too, and gives what was logged. */
const logsOf = async (effect, declaration = {}, { adopt, ...options } = {}) => {
  const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/run", declaration)]), { adopt })
  const server = await using(start({ api, handlers: { run: () => effect }, options, platformLogger: true }))
  const response = await server.call("/run").catch(() => ({}))
  await expect.poll(() => server.logs.some(({ annotations }) => "http.status" in annotations)).toBe(true)
  const [line, ...more] = failuresIn(server.logs)
  expect(more).toEqual([])
  return { status: response.status, line, all: printed(server.logs) }
}

const upstream = async (listener) => {
  const server = createServer(listener)
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve))
  onTestFinished(() => void server.close().closeAllConnections())
  return `127.0.0.1:${server.address().port}`
}

const get = (url, options?) =>
  Effect.flatMap(HttpClient.HttpClient, (client) => HttpClient.filterStatusOk(client).get(url, options)).pipe(
    Effect.provide(FetchHttpClient.layer)
  )

describe("a failed call of another service", () => {
  const failing = (_, response) => response.writeHead(500, { "x-token": secret }).end()
  const ways = {
    "as it is": (effect) => effect,
    "after orDie": Effect.orDie,
    "in a span": (effect) => Effect.withSpan(effect, "rates"),
    wrapped: ApiError.withContext("asking for rates"),
    "as a cause": Effect.mapError((cause) => new Errors.Unavailable({ cause: new Error("no rates", { cause }) })),
    "quoted by another error": Effect.mapError((error) => new Error(`no rates: ${error.message}`)),
    "as the loser of a combine": Effect.mapError((cause) =>
      ApiError.combine(new Errors.Internal(), new Errors.Unavailable({ cause }))
    )
  }

  it.each(Object.entries(ways))("is logged without its query's values, %s", async (_, change) => {
    const host = await upstream(failing)
    const { line, all } = await logsOf(change(get(`http://${host}/rates?q=a b&tenant=${secret}`)))
    expect(all).not.toContain(secret)
    expect(line.message).toContain(`GET http://${host}/rates?q=REDACTED`)
    expect(line.text).toContain("tenant=REDACTED")
  })

  it("is logged without its parameters and headers", async () => {
    const options = { urlParams: { tenant: secret }, headers: { "x-tenant": secret } }
    const { line, all } = await logsOf(get(`http://${await upstream(failing)}/rates`, options))
    expect(all).not.toContain(secret)
    expect(line.message).toMatch(/502 BAD_GATEWAY: .*500 GET http.*\/rates/)
  })

  it.each([
    ["credentials, which fetch refuses and quotes", (host) => `http://ann:${secret}@${host}/rates?tenant=${secret}`],
    ["a URL that does not parse", () => `/rates?filter={"a": "${secret}"}&tenant=${secret}`],
    ["a connection that breaks", (host) => `http://${host}/rates?${secret}#token=${secret}`]
  ])("is logged without %s", async (_, urlOf) => {
    const { status, line, all } = await logsOf(get(urlOf(await upstream((request) => request.destroy()))))
    expect([status, line.message]).toEqual([502, expect.stringContaining("/rates?")])
    expect(all).not.toContain(secret)
  })

  it("is logged without them when it breaks a stream", async () => {
    const body = Stream.concat(Stream.make(new Uint8Array(1)), Stream.fromEffect(get(`/rates?tenant=${secret}`)))
    const { line, all } = await logsOf(Effect.succeed(HttpServerResponse.stream(body)))
    expect(line.message).toContain("broke off with 502")
    expect(all).not.toContain(secret)
  })

  it("keeps its class, its frames and its spans in the log, and is whole for onError", async () => {
    const cause = new TypeError(`cannot fetch https://rates.example/v1?key=${secret}`)
    const failures = []
    const { line } = await logsOf(Effect.withSpan(Effect.die(new Error("no rates", { cause })), "rates"), undefined, {
      onError: (_, failure) => void failures.push(...causes.valuesOf(failure.cause))
    })
    const [logged] = causes.valuesOf(line.cause)
    expect(logged.cause).toBeInstanceOf(TypeError)
    expect(logged.cause.stack).toBe(cause.stack.replace(secret, "REDACTED"))
    expect(Cause.pretty(line.cause)).toMatch(/\n +at rates/)
    expect(failures[0].cause).toBe(cause)
    expect(cause.message).toContain(secret)
  })

  it("is printed without them by the JSON logger", async () => {
    const lines = []
    const json = Logger.map(version === 3 ? Logger.jsonLogger : Logger.formatJson, (line) => void lines.push(line))
    const logging = version === 3 ? Logger.replace(Logger.defaultLogger, json) : Logger.layer([json])
    const { line } = await logsOf(get(`http://ann:${secret}@${await upstream(failing)}/rates?tenant=${secret}`))
    await Effect.runPromise(Effect.provide(Effect.logError(line.message, line.cause), logging))
    expect(JSON.parse(lines[0]).cause).toContain("/rates?tenant=REDACTED")
    expect(lines[0]).not.toContain(secret)
  })
})

describe("a URL in any failure", () => {
  it.each([
    ["see https://a.example/x?k=v&e=&flag, then stop", "see https://a.example/x?k=REDACTED&e=&REDACTED, then stop"],
    ["(GET https://u:p%40@ss@a.example/x?k=v)", "(GET https://REDACTED@a.example/x?k=REDACTED)"],
    ["postgres://app:pa/ss@db:5432/shop is down", "postgres://REDACTED@db:5432/shop is down"],
    ['{"url":"https://a.example/?k=v","tries":3}', '{"url":"https://a.example/?k=REDACTED","tries":3}'],
    ['https://a.example/?where={"k":"v"} failed', "https://a.example/?where=REDACTED failed"],
    ["https://a.example/cb#access_token=v", "https://a.example/cb#access_token=REDACTED"]
  ])("%s", async (text, expected) => {
    const { line } = await logsOf(Effect.die(text))
    expect(line.message).toBe(`GET /run failed with 500 UNKNOWN: ${expected}`)
    expect(causes.valuesOf(line.cause)).toEqual([expected])
  })

  it("leaves a failure without one the same object", async () => {
    const text =
      "Why? Ask ann@a.example, or see http://a.example:80/@ann/faq#top and issue #7 (a=b&c=d), SET a=?,b=? or /^(?=.*a)b?c/"
    const defect = Object.assign(new Error(text), { rows: [{ id: 1 }] })
    defect.rows.push(defect.rows)
    expect(causes.valuesOf((await logsOf(Effect.die(defect))).line.cause)[0]).toBe(defect)
  })

  it("is found in members, lists, URL objects, the errors of an AggregateError and an upstream's body", async () => {
    const url = `https://a.example/x?k=${secret}`
    const defects = [
      Object.assign(new Error("bad"), { config: { urls: [url, new URL(url)] } }),
      new AggregateError([new Error(url)], "all failed"),
      new DOMException(url, "AbortError"),
      Wire.decode({ status: 500, headers: {}, body: `cannot reach ${url}` })
    ]
    const { all } = await logsOf(Effect.failCause(defects.map(Cause.die).reduce(causes.both)))
    expect(all).not.toContain(secret)
    expect(all).toContain("AbortError: https://a.example/x?k=REDACTED")
  })
})

describe("data that fails its schema", () => {
  const Account = Schema.Struct({ id: Schema.Number, token: Schema.String })
  const bad = { id: `7 ${secret}`, token: secret }

  it.each([
    ["a response", Account, bad, /id: Expected number/],
    ["a member of a union", Schema.NullOr(Account), bad, /id: Expected number/],
    ["an item", Schema.Array(Account), [{ id: 1, token: secret }, bad], /\[1\]\.id: Expected number/],
    ["a filter", Schema.Struct({ token: Schemas.minLength(99) }), bad, /token: Expected .*99/],
    ["a missing field", Account, { token: secret }, /id: (is missing|Missing key)/]
  ])("is logged as a path and what was expected: %s", async (_, success, value, expected) => {
    const { status, line, all } = await logsOf(Effect.succeed(value), { success })
    expect([status, line.message]).toEqual([500, expect.stringMatching(expected)])
    expect(all).not.toContain(secret)
  })

  it.each([false, true])("is left out of a declared error (adopt: %s)", async (adopt) => {
    const Refused = Schemas.foreignError("Refused", 409, Account.fields)
    const error = Object.assign(new Refused({ id: 1, token: secret }), bad)
    const { status, line, all } = await logsOf(Effect.fail(error), { errors: [Refused] }, { adopt })
    expect([status, line.message]).toEqual([500, expect.stringMatching(/id: Expected number/)])
    expect(all).toContain("Refused")
    expect(all).not.toContain(secret)
  })

  it.runIf(version === 3)("is left out of an error whose message cannot be had at once", async () => {
    const Late = Schema.Number.annotations({ message: () => Effect.delay(Effect.succeed("late"), 1) })
    const { all } = await logsOf(Effect.die(Schemas.failureOf(Late, secret)))
    expect(all).toContain("ParseError: Expected a valid value")
    expect(all).not.toContain(secret)
  })

  it("is left out where the text of a filter quotes it", async () => {
    const success = Schema.Struct({ token: Schemas.filter(Schema.String, (token) => `${token} has expired`) })
    const { line, all } = await logsOf(Effect.succeed(bad), { success })
    expect(line.message).toMatch(/token: Expected/)
    expect(all).not.toContain(secret)
  })

  it("is left out of the failure of a handler's own schema, also as a cause", async () => {
    const cause = Schemas.failureOf(Schema.Struct({ ...Account.fields, token: Schemas.numberFromString }), bad)
    const { line, all } = await logsOf(new Errors.BadGateway({ cause }))
    expect(line.message).toMatch(/id: Expected number; token: Expected/)
    expect(all).not.toContain(secret)
  })
})
