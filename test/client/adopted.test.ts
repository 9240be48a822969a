// What the clients of a service get for its own errors, compared with the same service on stock.
import { apiOf, endpoint, FetchHttpClient, HttpApiClient, Schemas, start, version } from "#harness"
import { Effect, Equal, Layer, Schema } from "effect"
import { ApiError, Errors, Format, HttpErrors } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { formatNames, using } from "../harness/support.js"

const clients = [
  ["HttpApiClient.make", HttpApiClient.make],
  ["HttpErrors.client", HttpErrors.client]
]

const sourceWith = (...errors) =>
  apiOf([endpoint("run", "GET", "/run", { errors }), endpoint("other", "GET", "/other")])

const serve = (api, run, more?) => using(start({ api, handlers: { run: () => run, other: () => run }, ...more }))

const calling = (make, api, baseUrl, name = "run") =>
  Effect.flatMap(make(api, { baseUrl }), (client) => client.main[name]({})).pipe(Effect.provide(FetchHttpClient.layer))

const failureOf = (...call) => Effect.runPromise(Effect.flip(calling(...call)))

const fromProxy = (make, api, status, name = "run") => {
  const page = async () => new Response("<h1>Oh no</h1>", { status, headers: { "content-type": "text/html" } })
  return Effect.flatMap(make(api, { baseUrl: "http://localhost" }), (client) => client.main[name]({})).pipe(
    Effect.flip,
    Effect.provide(Layer.provide(FetchHttpClient.layer, Layer.succeed(FetchHttpClient.Fetch, page))),
    Effect.runPromise
  )
}

const NoUser = Schemas.foreignError("NoUser", 404, { id: Schema.String })

describe.each([
  ["with fields", NoUser, new NoUser({ id: "7" })],
  ["without content", Schemas.emptyNotFound.schema, Schemas.emptyNotFound.make()],
  ["that is a struct", Schemas.withStatus(Schema.Struct({ id: Schema.String }), 404), { id: "7" }]
])("an error %s", (_, schema, sent) => {
  describe.each([
    ["adopted", { adopt: true }],
    ["adopted in its own body", { adopt: true, format: Format.tagged() }],
    ["not adopted", {}]
  ])("%s", (_, options) => {
    const api = HttpErrors.api(sourceWith(schema), options)
    const relayed = async (relay) => (await (await serve(api, relay)).call("/run")).status

    it.each(clients)("is equal to the one sent, from %s", async (_, make) => {
      const received = await failureOf(make, api, (await serve(api, Effect.fail(sent))).url)
      expect(received).toEqual(sent)
      if (version === 4 || Equal.isEqual(sent)) expect(Equal.equals(received, sent)).toBe(true)
    })

    it("is another service's only from HttpErrors.client, and until it is forwarded", async () => {
      const { url } = await serve(api, Effect.fail(sent))
      const marked = Effect.withSpan(calling(HttpErrors.client, api, url), "call")
      expect(await relayed(marked)).toBe(502)
      expect(await relayed(calling(HttpApiClient.make, api, url))).toBe(404)
      expect(await relayed(Effect.mapError(marked, ApiError.forward))).toBe(404)
      for (const composed of [ApiError.withContext(marked, "calling"), ApiError.validate([marked, marked])])
        expect([await relayed(composed), await relayed(Effect.mapError(composed, ApiError.forward))]).toEqual([
          502, 404
        ])

      const received = await Effect.runPromise(Effect.flip(marked))
      expect(ApiError.forward(received)).toEqual(sent)
      expect(await relayed(Effect.fail(received))).toBe(502)
    })
  })
})

describe.each(formatNames)("in the format %s, an error that is only a status", (name) => {
  const source = sourceWith(Schemas.withStatus(Schema.Void, 410))
  const gone = Effect.fail(undefined)
  const summary = (error) => error && [error._tag, error.reason, error.response.status]

  it("arrives as on stock, also from a server that does not adopt yet", async () => {
    const api = HttpErrors.api(source, { adopt: true, format: Format[name]() })
    const [stock, bound] = [await serve(source, gone, { withoutLayer: true }), await serve(api, gone)]
    const expected = summary(await failureOf(HttpApiClient.make, source, stock.url))
    for (const { url } of [stock, bound]) {
      expect(summary(await failureOf(HttpApiClient.make, api, url))).toEqual(expected)
      // On Effect 3 the stock client has no error for it, and ours has one for every response.
      expect(await failureOf(HttpErrors.client, api, url)).toEqual(
        version === 3 ? expect.any(Errors.Removed) : undefined
      )
    }
  })
})

it.each(clients)("%s reads an error without content from a server that does not adopt yet", async (_, make) => {
  const source = sourceWith(Schemas.emptyNotFound.schema)
  const { url } = await serve(source, Effect.fail(Schemas.emptyNotFound.make()), { withoutLayer: true })
  expect(await failureOf(make, HttpErrors.api(source, { adopt: true }), url)).toStrictEqual(
    Schemas.emptyNotFound.make()
  )
})

describe.each(clients)("with %s, an error of the service that has the tag of a class in Errors", (_, make) => {
  const WithId = Schemas.foreignError("NotFound", 404, { id: Schema.String })
  const WithMessage = Schemas.foreignError("NotFound", 404, { message: Schema.String })
  const Bare = Schemas.foreignError("NotFound", 404)
  class Defined extends ApiError.define()("NotFound", { kind: "NotFound", code: "NO_NOTE" }) {}

  describe.each([
    ["an id", WithId, new WithId({ id: "7" })],
    ["a message", WithMessage, new WithMessage({ message: "No note" })],
    ["no field", Bare, new Bare()],
    ["no content", Schemas.emptyNotFound.schema, Schemas.emptyNotFound.make()],
    ["a code of its own", Defined, new Defined()]
  ])("and %s", (_, schema, sent) => {
    it.each(
      ["errdetail", "problem", "plumego", "tagged"].flatMap((name) => [true, false].map((adopt) => [name, adopt]))
    )("arrives only when the service has sent it (%s, adopt: %s)", async (name, adopt) => {
      const api = HttpErrors.api(sourceWith(schema), { adopt, format: Format[name]() })
      const { url } = await serve(api, Effect.fail(sent))
      expect(await failureOf(make, api, url)).toBeInstanceOf(sent.constructor)
      for (const endpoint of ["run", "other"]) {
        for (const error of [
          await failureOf(make, api, `${url}/v2`, endpoint),
          await fromProxy(make, api, 404, endpoint)
        ])
          expect(error._tag).toMatch(/^(Parse|Schema|Response|HttpClient)Error$/)
      }
    })

    it.skipIf(version === 3 && schema === Schemas.emptyNotFound.schema)(
      "is not what an old client makes of a wrong URL",
      async () => {
        const api = HttpErrors.api(sourceWith(schema), { format: Format.tagged() })
        const { url } = await serve(api, Effect.fail(sent))
        expect((await failureOf(HttpApiClient.make, sourceWith(schema), `${url}/v2`))._tag).not.toBe("NotFound")
      }
    )
  })

  it("is not what a proxy's 503 or a bad request becomes", async () => {
    const Unavailable = Schemas.foreignError("Unavailable", 503, { until: Schema.String })
    const Invalid = Schemas.foreignError("InvalidArgument", 400)
    const source = (query) => apiOf([endpoint("run", "GET", "/run", { query, errors: [Unavailable, Invalid] })])
    const api = HttpErrors.api(source({ q: Schema.optional(Schema.String) }), { adopt: true })
    const call = async (served) => {
      const { url } = await serve(served, Effect.fail(new Invalid()))
      return Effect.flatMap(make(api, { baseUrl: url }), (client) =>
        client.main.run({ query: {}, urlParams: {} })
      ).pipe(Effect.flip, Effect.provide(FetchHttpClient.layer), Effect.runPromise)
    }
    expect(await call(api)).toBeInstanceOf(Invalid)
    const refused = await call(HttpErrors.api(source({ q: Schema.String }), { adopt: true }))
    expect(refused._tag).not.toBe("InvalidArgument")
    expect(ApiError.details(refused)).toMatchObject([{ field: "q", code: "required" }])

    const outage = await fromProxy(make, HttpErrors.api(sourceWith(Unavailable), { adopt: true }), 503)
    expect([outage._tag === "Unavailable", ApiError.is(outage, "Unavailable")]).toEqual([false, true])
  })
})
