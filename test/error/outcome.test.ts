import { apiOf, causes, endpoint, FetchHttpClient, HttpApiClient, OpenApi, Schemas, start } from "#harness"
import Ajv from "ajv/dist/2020.js"
import { Cause, Effect, Exit, Schema } from "effect"
import { ApiError, Errors, HttpErrors, Wire } from "effect-errdetail"
import { expect, it } from "vitest"
import { secret, using } from "../harness/support.js"

class Late extends ApiError.define()("Late", {
  kind: "Conflict",
  message: "Too late",
  fields: { since: Schemas.date, ticket: Schema.String },
  wireNames: { since: "closedAt" },
  cookies: { ticket: "ticket" }
}) {}

const unbound = apiOf([
  endpoint("run", "GET", "/run", {
    success: Schema.Array(ApiError.Outcome(Schemas.bigint)),
    errors: [Errors.Required]
  }),
  endpoint("other", "GET", "/other", { success: ApiError.Outcome(Schema.Void) })
])
const api = HttpErrors.api(unbound)

const serve = (items, options?) => {
  const run = () => Effect.forEach(items, (item) => item.pipe(ApiError.outcome(options)))
  return using(start({ api, handlers: { run, other: () => ApiError.outcome(Effect.void) } }))
}

const failed = (status, code, message, more = {}) => ({
  ok: false,
  error: { status, code, message, details: [], ...more }
})

const crash = failed(500, "UNKNOWN", "Internal Server Error")

const errorLines = ({ logs }) => logs.filter(({ level }) => /error/i.test(level))

const items = [
  Effect.succeed(7n),
  Effect.fail(new Late({ since: new Date(0), ticket: secret, cause: secret, details: [{ meta: { big: 1n } }] })),
  Effect.fail(Wire.decode({ status: 401, headers: {}, body: JSON.stringify({ message: secret }) })),
  ApiError.withContext(Effect.fail(causes.timeout()), "waiting"),
  Effect.orDie(ApiError.withContext(Effect.die(new Error(secret)), "saving"))
]

const failures = [
  failed(409, "LATE", "Too late", {
    details: [{ meta: { big: "1" } }],
    data: { closedAt: "1970-01-01T00:00:00.000Z" }
  }),
  failed(502, "BAD_GATEWAY", "Bad Gateway"),
  failed(504, "DEADLINE_EXCEEDED", "Gateway Timeout"),
  crash
]

it("answers each item by the fold, and logs each 5xx once, with its context and the request's id", async () => {
  const server = await serve(items)
  const { status, body } = await server.call("/run", { headers: { "x-request-id": "r-1" } })
  expect([status, body]).toEqual([200, [{ ok: true, value: "7" }, ...failures]])
  expect(errorLines(server).map(({ message, annotations }) => [annotations.requestId, message])).toEqual([
    ["r-1", expect.stringMatching(/502 BAD_GATEWAY: s3cr3t-marker/)],
    ["r-1", expect.stringMatching(/504 DEADLINE_EXCEEDED: waiting/)],
    ["r-1", expect.stringMatching(/500 UNKNOWN: saving: s3cr3t-marker/)]
  ])
})

it("decodes in our client and in the stock one", async () => {
  const { url } = await serve(items)
  for (const making of [HttpErrors.client(api, { baseUrl: url }), HttpApiClient.make(unbound, { baseUrl: url })]) {
    const results = await Effect.flatMap(making, ({ main }) => Effect.all([main.run(), main.other()])).pipe(
      Effect.provide(FetchHttpClient.layer),
      Effect.runPromise
    )
    expect(results).toEqual([[{ ok: true, value: 7n }, ...failures], { ok: true }])
  }
})

it("is described by the OpenAPI document, with named schemas for its error", async () => {
  const { body } = await (await serve(items)).call("/run")
  for (const document of [OpenApi.fromApi(api), OpenApi.fromApi(unbound)]) {
    const ajv = new Ajv({ strict: false }).addSchema(document, "api")
    const fits = ajv.compile({ $ref: "api#/paths/~1run/get/responses/200/content/application~1json/schema" })
    expect([body, [{ ok: true }], [{ ok: false, error: { status: 500 } }]].map((each) => fits(each))).toEqual([
      true,
      false,
      false
    ])
    const { schemas } = document.components
    expect(
      Object.keys(schemas)
        .filter((name) => name.startsWith("Outcome"))
        .toSorted()
    ).toEqual(["OutcomeDetail", "OutcomeError"])
    expect(schemas.OutcomeDetail.properties.field).toEqual({ type: "string" })
    expect(schemas.OutcomeError).toMatchObject({
      required: ["status", "code", "message", "details"],
      properties: { status: { type: "integer" }, data: { type: "object" } }
    })
  }
})

it("asks map about what is not ours, and answers 500 when that throws", async () => {
  const map = (error) => (error === "gone" ? new Errors.Removed() : error.no.such.member)
  const server = await serve([Effect.fail("gone"), Effect.fail("other failure")], { map })
  expect((await server.call("/run")).body).toEqual([failed(410, "REMOVED", "Gone"), crash])
  expect(errorLines(server).map(({ message }) => message)).toEqual([expect.stringMatching(/other failure; .*such/)])
})

it("keeps to the limit on details", () => {
  const details = Array.from({ length: 150 }, (_, index) => ({ field: `f${index}` }))
  const { error } = Effect.runSync(ApiError.outcome(new Errors.Required({ details })))
  expect([error.details.length, error.details.at(-1).meta]).toEqual([101, { omitted: 50 }])
})

it("stays interrupted, unless a failure is why", () => {
  expect(Exit.isFailure(Effect.runSyncExit(ApiError.outcome(Effect.interrupt)))).toBe(true)
  const beside = Effect.failCause(causes.both(Cause.fail(new Errors.Removed()), causes.interrupt))
  expect(Effect.runSync(ApiError.outcome(beside))).toEqual(failed(410, "REMOVED", "Gone"))
})
