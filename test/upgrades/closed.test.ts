// What must hold of a service whatever Effect changes: run.js runs this file with each change. An answer may then be
// poorer, so these tests ask only that nothing private leaves and nothing is lost.
import { createServer } from "node:http"
import {
  apiOf,
  causes,
  endpoint,
  FetchHttpClient,
  HttpClient,
  HttpServerResponse,
  modes,
  Schemas,
  start,
  version
} from "#harness"
import { Cause, Effect, Schema, Stream } from "effect"
import { ApiError, HttpErrors, Wire } from "effect-errdetail"
import { describe, expect, it, onTestFinished } from "vitest"
import { respondableKey } from "#internal/compat/response.js"
import { markForeignUpstream } from "#internal/error/history.js"
import { printed } from "../report/printed.js"
import { MoreSchemas } from "../validation/schemas.js"
import { EmailTaken, secret, using } from "../harness/support.js"
import { unlessRefused } from "./refusal.js"

/** For the log, and never for the caller. `secret` is for neither. */
const internal = "row 7 of ledger"

const Account = Schema.Struct({ id: Schema.Number, token: Schemas.minLength(99) })
const Refused = Schemas.foreignError("Refused", 409, { id: Schema.Number })

const callUpstream = async () => {
  const server = createServer((_, response) => response.writeHead(500, { "x-token": secret }).end(secret))
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve))
  onTestFinished(() => void server.close().closeAllConnections())
  const url = `http://127.0.0.1:${server.address().port}/rates?q=a ${secret}`
  const options = { urlParams: { key: secret }, headers: { "x-tenant": secret } }
  return Effect.flatMap(HttpClient.HttpClient, (client) => HttpClient.filterStatusOk(client).get(url, options)).pipe(
    Effect.provide(FetchHttpClient.layer)
  )
}

/** Another service's error, as a client has decoded it, of a class that can answer a request by itself. */
const respondable = () => {
  const error = { [respondableKey]: () => Effect.succeed(HttpServerResponse.text(internal, { status: 500 })) }
  markForeignUpstream(error)
  return error
}

/** For each way to fail, what the handler does and what the log must then have. */
const failuresWith = (upstream) => ({
  defect: [Effect.withSpan(Effect.die(new Error(internal)), "work"), internal],
  undeclared: [Effect.fail({ message: internal }), internal],
  wrapped: [ApiError.withContext(Effect.withSpan(Effect.fail(new Error(internal)), "work"), "saving"), internal],
  declared: [Effect.fail(new EmailTaken({ email: "a@b.c", cause: new Error(internal) })), internal],
  besideDefect: [Effect.failCause(causes.both(Cause.fail(respondable()), Cause.die(new Error(internal)))), internal],
  wrongType: [Effect.succeed({ id: `7, actual ${secret}, got ${secret}`, token: secret }), "id: "],
  failedCheck: [Effect.succeed({ id: 7, token: secret }), "token: "],
  missingKey: [Effect.succeed({ token: secret }), "id: "],
  misfit: [Effect.fail(Object.assign(new Refused({ id: 1 }), { id: secret })), "id: "],
  ownSchema: [
    Effect.die(
      Schemas.failureOf(
        Schema.Struct({ id: Schema.Number, at: version === 3 ? Schema.DateTimeUtc : Schema.DateTimeUtcFromString }),
        { id: secret, at: secret, more: secret },
        { onExcessProperty: "error" }
      )
    ),
    "id: "
  ],
  upstreamCall: [upstream, "/rates?q="],
  upstreamError: [Effect.fail(Wire.decode({ status: 401, headers: {}, body: internal })), internal]
})

const wholeOf = ({ text, headers }) => text + JSON.stringify(headers)

describe.each(modes)("served by %s", (mode) => {
  const serve = (endpoints, handlers, settings = {}) =>
    using(start({ api: HttpErrors.api(apiOf(endpoints)), handlers, mode, platformLogger: true, ...settings }))

  it(
    "a failure is logged, and nothing private reaches the caller or the log",
    unlessRefused(async () => {
      const failures = Object.entries(failuresWith(await callUpstream()))
      const server = await serve(
        failures.map(([name]) =>
          endpoint(name, "GET", `/${name}`, { success: Account, errors: [EmailTaken, Refused] })
        ),
        Object.fromEntries(failures.map(([name, [effect]]) => [name, () => effect]))
      )
      for (const [name, [, logged]] of failures) {
        server.logs.length = 0
        const response = await server.call(`/${name}`)
        expect(response.status, name).toBeGreaterThanOrEqual(name === "declared" ? 409 : 500)
        for (const hidden of [secret, internal]) expect(wholeOf(response), name).not.toContain(hidden)
        await expect.poll(() => printed(server.logs), { message: name, interval: 5 }).toContain(logged)
        expect(printed(server.logs), name).not.toContain(secret)
      }
    })
  )

  it(
    "a good request is served, and a bad one is refused before its handler and without its secrets",
    unlessRefused(async () => {
      const seen = []
      const handle = ({ payload }) => Effect.sync(() => (seen.push(payload.name), "saved"))
      const payload = Schema.Struct({ name: Schema.String, password: MoreSchemas.redacted(Schemas.minLength(30)) })
      const server = await serve(
        [
          endpoint("save", "POST", "/users/:id", {
            params: { id: Schemas.numberFromString },
            query: { tags: Schema.optional(Schema.Array(Schemas.minLength(2))) },
            payload
          }),
          endpoint("upload", "POST", "/upload", { payload: Schemas.upload({ maxFileSize: 10 }) })
        ],
        { save: handle, upload: handle },
        { maxBodySize: 1000, options: { echoValues: true } }
      )
      const good = { name: "ann", password: "x".repeat(30) }
      expect(await server.call("/users/1?tags=ab", { json: good })).toMatchObject({ status: 200, body: "saved" })

      const form = new FormData()
      form.set("file", new Blob([new Uint8Array(200)]), "a.bin")
      for (const [path, init] of [
        ["/users/1", { json: { name: "ann", password: secret } }],
        ["/users/x?tags=a", { json: { name: 1, password: secret } }],
        ["/users/1", { method: "POST", headers: { "content-type": "a/b" }, body: "x" }],
        ["/users/1", { json: { ...good, name: "x".repeat(2000) } }],
        ["/users/1", { method: "DELETE" }],
        ["/upload", { method: "POST", body: form }],
        ["/nowhere", {}]
      ]) {
        const response = await server.call(path, init)
        expect(response.status, path).toBeGreaterThanOrEqual(400)
        expect(wholeOf(response), path).not.toContain(secret)
      }
      expect(seen).toEqual(["ann"])
    })
  )

  it(
    "a body that breaks off is not taken for whole, and is logged",
    unlessRefused(async () => {
      const bytes = Stream.concat(Stream.make(Buffer.from("1\n")), Stream.die(new Error(internal)))
      const feed = () => Effect.succeed(HttpServerResponse.stream(bytes))
      const server = await serve([endpoint("feed", "GET", "/feed")], { feed })
      await expect(server.call("/feed")).rejects.toThrow(/terminated/)
      expect(printed(server.logs)).toContain(internal)
    })
  )
})
