// What only Effect 4 has: its own Problem errors, error reporters and parse options.
import { Effect, ErrorReporter, Schema } from "effect"
import { Errors, Format, HttpErrors } from "effect-errdetail/v4"
import { FetchHttpClient } from "effect/http"
import { HttpApi, HttpApiClient, HttpApiError, HttpApiMiddleware, OpenApi } from "effect/http-api"
import { expect, it } from "vitest"
import { platformHas } from "../harness/platformFeatures.js"
import { secret, unknownBody, using } from "../harness/support.js"
import { apiOf, endpoint, start, startRouter } from "../harness/v4/harness.js"

// Where there are no Problem errors, the other tests only need some error that is not ours.
const Base = platformHas.problemErrors
  ? HttpApiError.Problem()(
      "OutOfCredit",
      { type: "https://example.com/credit", status: 403, title: "Out of credit" },
      { balance: Schema.Int }
    )
  : Schema.TaggedError()("OutOfCredit", { balance: Schema.Int }, { httpApiStatus: 403 })
class OutOfCredit extends Base {}

const itWithProblems = it.runIf(platformHas.problemErrors)

const run = (effect) => Effect.runPromise(Effect.provide(effect, FetchHttpClient.layer))

const cases = {
  problem: new OutOfCredit({ balance: 3, detail: secret }),
  ours: new Errors.PermissionDenied(),
  bigint: new Errors.Conflict({ details: [{ meta: { n: 1n } }] }),
  defect: Effect.die(secret),
  timeout: Effect.timeout(Effect.never, 1)
}
const source = apiOf([
  endpoint("run", "GET", "/run/:name", {
    params: { name: Schema.String },
    query: { n: Schema.optional(Schema.Int) },
    errors: [OutOfCredit, Errors.PermissionDenied]
  })
])
const handlers = { run: ({ params }) => cases[params.name] }

itWithProblems("Effect's own Problem errors work beside ours, with its ProblemDetails middleware on", async () => {
  const api = HttpErrors.api(source.middleware(HttpApiMiddleware.ProblemDetails), { format: Format.problem() })
  const server = await using(start({ api, handlers, after: () => [HttpApiMiddleware.layerProblemDetails()] }))
  expect(await server.call("/run/problem")).toMatchObject({
    status: 403,
    body: { type: "https://example.com/credit", balance: 3 }
  })
  for (const [path, code] of [
    ["/run/ours", "PERMISSION_DENIED"],
    ["/run/bigint", "CONFLICT"],
    ["/run/defect", "UNKNOWN"],
    ["/run/timeout", "DEADLINE_EXCEEDED"],
    ["/x", "NOT_FOUND"]
  ]) {
    expect((await server.call(path)).body.code).toBe(code)
  }
  // The service's own handler for bad requests wins.
  expect((await server.call("/run/ours?n=x")).body).toMatchObject({ type: "about:blank", title: "Bad Request" })

  for (const make of [HttpApiClient.make, HttpErrors.client]) {
    const client = await run(make(api, { baseUrl: server.url }))
    const failureOf = (name) => run(Effect.flip(client.main.run({ params: { name }, query: {} })))
    expect(await failureOf("problem")).toBeInstanceOf(OutOfCredit)
    expect(await failureOf("ours")).toBeInstanceOf(Errors.PermissionDenied)
  }
  expect(JSON.stringify(OpenApi.fromApi(api).paths["/run/{name}"].get.responses[403])).toMatch(
    /PermissionDenied.*OutOfCredit/
  )
})

itWithProblems("an upstream's Problem is our 502", async () => {
  const api = HttpErrors.api(source)
  const upstream = await using(start({ api, handlers }))
  const call = (make, target) =>
    Effect.provide(
      Effect.flatMap(make(target, { baseUrl: upstream.url }), (client) =>
        client.main.run({ params: { name: "problem" }, query: {} })
      ),
      FetchHttpClient.layer
    )
  const relays = { failure: call(HttpErrors.client, api), orDie: Effect.orDie(call(HttpErrors.client, api)) }
  const gateway = await using(start({ api, handlers: { run: ({ params }) => relays[params.name] } }))
  for (const name of Object.keys(relays)) {
    expect((await gateway.call(`/run/${name}`)).body).toEqual({
      error: { status: 502, title: "bad gateway", code: "BAD_GATEWAY" }
    })
  }
})

itWithProblems("a Problem that a plain route fails with answers as before", async () => {
  const server = await using(startRouter([["GET", "/", Effect.fail(cases.problem)]]))
  expect((await server.call("/")).body).toMatchObject({ status: 403, balance: 3 })
})

it("error reporters get each 5xx once, and no 4xx", async () => {
  const reported = []
  const reporters = ErrorReporter.layer([ErrorReporter.make(({ error }) => reported.push(error.message))])
  const server = await using(start({ api: HttpErrors.api(source), handlers, before: () => [reporters] }))
  expect((await server.call("/run/defect")).body).toEqual(unknownBody)
  await Promise.all(["/run/ours", "/x"].map((path) => server.call(path)))
  if (platformHas.unreportedBadRequests) await server.call("/run/ours?n=x")
  expect(reported).toEqual([secret])
})

it("an API's parse options still apply", async () => {
  const strict = apiOf([endpoint("run", "POST", "/", { payload: Schema.Struct({ a: Schema.String }) })]).annotate(
    HttpApi.PayloadParseOptions,
    { onExcessProperty: "error" }
  )
  const server = await using(start({ api: HttpErrors.api(strict), handlers }))
  expect((await server.call("/", { json: { b: 1 } })).body.error.details.map(({ code }) => code).sort()).toEqual([
    "required",
    "unexpected"
  ])
})

it("a call that asks for the response alone gets it, whatever its status", async () => {
  const api = HttpErrors.api(source)
  const client = await run(HttpErrors.client(api, { baseUrl: (await using(start({ api, handlers }))).url }))
  const response = await run(client.main.run({ params: { name: "defect" }, query: {}, responseMode: "response-only" }))
  expect(await run(response.json)).toEqual(unknownBody)
})

it("a path with a literal colon gets its 405, and its neighbours a 404", async () => {
  const api = HttpErrors.api(apiOf([endpoint("run", "POST", "/rows/:id:cancel", { params: { id: Schema.String } })]))
  const server = await using(start({ api, handlers: { run: ({ params }) => Effect.succeed(params.id) } }))
  expect((await server.call("/rows/7:cancel", { method: "POST" })).body).toBe("7")
  expect([(await server.call("/rows/7:cancel")).status, (await server.call("/rows/7")).status]).toEqual([405, 404])
})
