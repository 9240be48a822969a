import { Ajv2020 } from "ajv/dist/2020.js"
import {
  apiOf,
  args,
  endpoint,
  FetchHttpClient,
  HttpApiClient,
  HttpServerResponse,
  modes,
  OpenApi,
  Schemas,
  security,
  start,
  version
} from "#harness"
import { respondable } from "#harness-differential"
import { Effect, Redacted, Schema } from "effect"
import { Errors, Format, HttpErrors } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { platformHas } from "../../harness/platformFeatures.js"
import { EmailTaken, formatNames, secret, using } from "../../harness/support.js"

class NoShelf extends Schemas.foreignError("NoShelf", 404, {
  shelf: Schema.Int,
  since: Schema.optional(Schemas.date)
}) {
  get message() {
    return secret
  }
}
const Clash = Schemas.foreignError("Clash", 409, {
  code: Schema.Int,
  status: Schema.String,
  details: Schema.Array(Schema.String),
  title: Schema.NullOr(Schema.String),
  type: Schema.String
})
const NoUser = Schemas.foreignError("NoUser", 403, { message: Schema.String })
const NoTeam = Schemas.foreignError("NoTeam", 403, { message: Schema.String })
const Said = Schemas.foreignError("Said", 422, { message: Schema.String })
const Teapot = Schemas.foreignError("Teapot", 418)
const Denied = Schemas.foreignError("Denied", 401)
const Busy = Schemas.withStatus(Schema.TaggedStruct("Busy", { queue: Schemas.bigint }), 503)
const Words = Schemas.withStatus(Schema.String, 402)

const errors = {
  noShelf: new NoShelf({ shelf: 4, since: new Date(0) }),
  clash: new Clash({ code: 7, status: "closed", details: ["a", "b"], title: null, type: "12" }),
  noUser: new NoUser({ message: "Who is that?" }),
  noTeam: new NoTeam({ message: "Which team?" }),
  said: new Said({ message: "Not like that" }),
  teapot: new Teapot(),
  busy: { _tag: "Busy", queue: 3n },
  words: "pay first",
  empty: Schemas.emptyGone.make()
}
const others = {
  ours: Effect.fail(new EmailTaken({ email: "a@b.c" })),
  crash: Effect.die(secret),
  limited: Effect.succeed(HttpServerResponse.empty({ status: 429, headers: { "retry-after": "7" } })),
  limitedByError: Effect.fail(respondable(HttpServerResponse.empty({ status: 429, headers: { "retry-after": "7" } }))),
  page: Effect.succeed(HttpServerResponse.text("Slow down", { status: 429 }))
}

const auth = security("bearer", Denied, (token) => (Redacted.value(token) === "bad" ? new Denied() : Effect.void))
const source = apiOf(
  [
    endpoint("run", "GET", "/run/:name", {
      params: { name: Schema.String },
      errors: [
        NoShelf,
        Clash,
        Schemas.union(NoUser, NoTeam),
        Said,
        Teapot,
        Busy,
        Words,
        Schemas.emptyGone.schema,
        EmailTaken
      ]
    }),
    endpoint("other", "GET", "/other", { errors: [NoShelf] })
  ],
  auth
)
const handlers = {
  run: ({ params }) => others[params.name] ?? Effect.fail(errors[params.name]),
  other: () => errors.noShelf
}

const serve = async (format, settings?) => {
  const api = HttpErrors.api(source, { format, adopt: true })
  return { api, ...(await using(start({ api, handlers, auth, ...settings }))) }
}

const failureOf = (make, { api, url }, name) =>
  Effect.runPromise(
    make(api, { baseUrl: url }).pipe(
      Effect.flatMap((client) => Effect.flip(client.main.run(args({ params: { name } })))),
      Effect.provide(FetchHttpClient.layer)
    )
  )

describe.each(modes)("served by %s", (mode) => {
  it.each([
    ["noShelf", 404, "NO_SHELF", { shelf: 4, since: "1970-01-01T00:00:00.000Z" }],
    ["clash", 409, "CLASH", { code: 7, status: "closed", details: ["a", "b"], title: null, type: "12" }],
    ["noUser", 403, "NO_USER", { message: "Who is that?" }],
    ["teapot", 418, "TEAPOT", undefined],
    ["busy", 503, "BUSY", { queue: "3" }],
    ["words", 402, "PAYMENT_REQUIRED", { value: "pay first" }],
    ["empty", 410, "GONE", undefined]
  ])("%s has its status, the code of its tag and all that its Schema encodes", async (name, status, code, data) => {
    const seen = []
    const server = await serve(undefined, { mode, options: { onError: (error) => seen.push(error.cause) } })
    const response = await server.call(`/run/${name}`)
    expect([response.status, response.body]).toEqual([
      status,
      { error: { status, code, title: expect.any(String), data } }
    ])
    expect(seen).toEqual([errors[name]])
    expect(server.logs.map(({ annotations }) => annotations.code)).toEqual([code])
  })

  it("a middleware's error is adopted too", async () => {
    const response = await (
      await serve(undefined, { mode })
    ).call("/other", { headers: { authorization: "Bearer bad" } })
    expect(response).toMatchObject({
      body: { error: { status: 401, code: "DENIED" } },
      headers: { "www-authenticate": "Bearer" }
    })
  })

  it.each(["limited", ...(platformHas.undeclaredRespondables ? ["limitedByError"] : [])])(
    "an error response without a body gets one, and keeps its headers: %s",
    async (name) => {
      const server = await serve(undefined, { mode })
      expect(await server.call(`/run/${name}`)).toMatchObject({
        status: 429,
        headers: { "retry-after": "7" },
        body: { error: { code: "RESOURCE_EXHAUSTED" } }
      })
      expect(server.logs).toHaveLength(1)
      expect((await server.call("/run/page")).text).toBe("Slow down")
    }
  )
})

describe.each(formatNames)("in the format %s", (name) => {
  // Text has a place for the message alone, and then has nothing to tell two errors apart by.
  const restorable = name === "text" ? ["said", "teapot", "empty"] : Object.keys(errors)

  it.each([
    ["ours", HttpErrors.client],
    ["the stock", HttpApiClient.make]
  ])("%s client gives the original errors", async (_, make) => {
    const server = await serve(Format[name]())
    for (const key of restorable) {
      const error = await failureOf(make, server, key)
      expect(error, key).toEqual(errors[key])
      expect(error._tag, key).toBe(errors[key]._tag)
    }
    if (name === "text") expect(await failureOf(make, server, "noShelf")).toBeInstanceOf(Errors.NotFound)
    else expect(await failureOf(make, server, "ours")).toBeInstanceOf(EmailTaken)
  })

  it("a client that adopts still reads the tagged errors of a server that does not yet", async () => {
    const { url } = await using(start({ api: HttpErrors.api(source), handlers, auth }))
    const api = HttpErrors.api(source, { format: Format[name](), adopt: true })
    for (const make of [HttpErrors.client, HttpApiClient.make]) {
      for (const key of Object.keys(errors).filter((each) => each !== "words" && each !== "empty")) {
        const error = await failureOf(make, { api, url }, key)
        expect([error._tag, error], key).toEqual([errors[key]._tag, errors[key]])
      }
    }
  })

  it("each response is what OpenAPI says, and shows no getter", async () => {
    const server = await serve(Format[name]())
    const { paths, components } = OpenApi.fromApi(server.api)
    const ajv = new Ajv2020({ strict: false, validateFormats: false })
    for (const key of Object.keys(errors)) {
      const { status, headers, body, text } = await server.call(`/run/${key}`)
      const { content } = paths["/run/{name}"].get.responses[status]
      // An error without content keeps none in `tagged`.
      expect(content === undefined).toBe(text === "")
      if (content === undefined) continue
      expect(Object.keys(content)).toEqual([headers["content-type"].split(";")[0]])
      expect(ajv.validate({ ...Object.values(content)[0].schema, components }, body ?? text), `${key} ${text}`).toBe(
        true
      )
      expect(text).not.toContain(secret)
    }
    expect(Object.keys(components.schemas).filter((each) => each.startsWith("NoShelf"))).toEqual([
      // Under `tagged` it has the name that Effect gives it.
      name === "tagged" && version === 4 ? "NoShelfEncoded" : "NoShelf"
    ])
  })
})

it("the reference has a page for an adopted error", async () => {
  const server = await serve(undefined, { reference: {} })
  const page = (await server.call("/errors/NO_SHELF.md")).text
  expect(page).toMatch(/404[^]*GET \/other[^]*\| shelf \| integer/)
  expect(page).not.toContain("body:")
})

it("an adopted error that a client has decoded is another service's", async () => {
  const upstream = await serve()
  const theirs = await failureOf(HttpErrors.client, upstream, "noShelf")
  const gateway = await serve(undefined, { handlers: { ...handlers, other: () => Effect.fail(theirs) } })
  expect((await gateway.call("/other")).status).toBe(502)
})

it("without the option nothing is adopted", async () => {
  const server = await using(start({ api: HttpErrors.api(source), handlers, auth }))
  expect((await server.call("/run/teapot")).body).toEqual({ _tag: "Teapot" })
  expect((await server.call("/run/limited")).text).toBe("")
})

it.runIf(version === 3)(
  "a declared error is adopted also after orDie, since the platform answers it then",
  async () => {
    const server = await serve(undefined, { handlers: { ...handlers, other: () => Effect.die(errors.noShelf) } })
    expect((await server.call("/other")).body.error.code).toBe("NO_SHELF")
  }
)
