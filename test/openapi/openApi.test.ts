import { apiOf, endpoint, group, OpenApi, Schemas, start } from "#harness"
import { Validator } from "@seriousme/openapi-schema-validator"
import Ajv from "ajv/dist/2020.js"
import { Effect, Schema } from "effect"
import { ApiError, Errors, Format, HttpErrors } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { EmailTaken, formatNames, using } from "../harness/support.js"

const Money = Schemas.named(
  Schema.Struct({ cents: Schemas.between(100, 200), currency: Schemas.pattern(/^[A-Z]{3}$/) }),
  "Money"
)
class PriceChanged extends ApiError.define()("PriceChanged", {
  kind: "Conflict",
  description: "The price is no longer the quoted one.",
  fields: {
    price: Money,
    sku: Schemas.pattern(/^(?:SKU|X)-\d{4}$/),
    at: Schemas.date,
    id: Schemas.uuid,
    type: Schemas.nonEmpty(Schemas.literals("a", "b")),
    extra: Schema.Unknown
  }
}) {}
class SlowDown extends ApiError.define()("SlowDown", {
  kind: "ResourceExhausted",
  fields: { remaining: Schema.Int, session: Schema.String, plan: Schema.optional(Schema.String) },
  headers: { remaining: "X-RateLimit-Remaining" },
  cookies: { session: "sid" }
}) {}
const Legacy = Schemas.foreignError("Legacy", 409, { hint: Schema.String })
const NewUser = Schemas.named(Schema.Struct({ name: Schemas.minLength(2) }), "NewUser", { description: "Who signs up" })
// A schema of the user's that has the name of one of ours.
const Unknown = Schemas.named(Schema.Struct({ mine: Schema.Boolean }), "Unknown")

const endpoints = [
  endpoint("create", "POST", "/users", {
    payload: NewUser,
    success: Unknown,
    errors: [EmailTaken, PriceChanged, SlowDown, Legacy]
  }),
  endpoint("get", "GET", "/users/:id", { params: { id: Schema.String }, errors: [Errors.NotFound] }),
  endpoint("health", "GET", "/health"),
  endpoint("secret", "GET", "/secret", { hidden: true })
]
const documentOf = (format?) => OpenApi.fromApi(HttpErrors.api(apiOf(endpoints), { format }))

const details = [
  { field: "a", reason: "bad" },
  { code: "c", meta: { n: 1 } }
]
const failures = {
  email: new EmailTaken({ email: "a@b.c", details }),
  price: new PriceChanged({
    price: { cents: 150, currency: "EUR" },
    sku: "X-0001",
    at: new Date(0),
    id: crypto.randomUUID(),
    type: ["a"],
    extra: 1
  }),
  slow: new SlowDown({ remaining: 0, session: "s", retryAfter: 1 }),
  plan: new SlowDown({ remaining: 0, session: "s", plan: "free" }),
  legacy: new Legacy({ hint: "h" }),
  crash: Effect.die("x")
}

const checker = (document) => {
  const ajv = new Ajv({ strict: false, validateFormats: false }).addSchema(document, "api")
  return (pointer, body) =>
    ajv.validate(
      { $ref: `api#/${pointer.map((key) => encodeURIComponent(key.replaceAll("/", "~1"))).join("/")}` },
      body
    )
}

describe.each(formatNames)("the OpenAPI document in %s", (name) => {
  // Text cannot tell two errors of one status apart, so it is offered second.
  const format = name === "text" ? [Format.errdetail(), Format.text()] : Format[name]()
  const document = documentOf(format)

  it("is valid, and so is each of its examples", async () => {
    expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true })
    const accepts = checker(document)
    for (const tag of ["EmailTaken", "PriceChanged", "SlowDown", "InvalidArgument", "UnknownError"].map((tag) =>
      name === "text" ? `${tag.replace("UnknownError", "Unknown")}Text` : tag
    )) {
      const { examples, description } = document.components.schemas[tag]
      expect([tag, accepts(["components", "schemas", tag], examples[0]), typeof description]).toEqual([
        tag,
        true,
        "string"
      ])
    }
  })

  it("accepts every real response, and no unrelated body", async () => {
    const server = await using(
      start({
        api: HttpErrors.api(apiOf(endpoints), { format }),
        maxBodySize: 100,
        handlers: { create: ({ payload }) => failures[payload.name] }
      })
    )
    const accepts = checker(document)
    const json = { "content-type": "application/json" }
    const requests = [
      ...[...Object.keys(failures), "", "x".repeat(200)].map((each) => ({ json: { name: each } })),
      { method: "POST", body: "{", headers: json },
      { method: "POST", body: "x" }
    ]
    for (const request of requests) {
      const { status, headers, body, text } = await server.call("/users", {
        ...request,
        headers: { ...request.headers, accept: "text/plain" }
      })
      const pointer = [
        "paths",
        "/users",
        "post",
        "responses",
        String(status),
        "content",
        headers["content-type"].split(";")[0],
        "schema"
      ]
      expect([text, accepts(pointer, body ?? text)]).toEqual([text, true])
      expect([text, accepts(pointer, { unrelated: true })]).toEqual([text, false])
    }
  })
})

describe("the OpenAPI document", () => {
  const document = documentOf()
  const { responses } = document.paths["/users"].post
  const statusesOf = (path, method) => Object.keys(document.paths[path][method].responses)

  it("has the 500 everywhere, and the 400 only where there is input", () => {
    expect(statusesOf("/health", "get")).toEqual(["200", "500"])
    expect(statusesOf("/users/{id}", "get")).toEqual(["200", "400", "404", "500"])
    expect(statusesOf("/users", "post")).toEqual(["200", "400", "409", "413", "415", "429", "500"])
    expect(JSON.stringify(document)).not.toMatch(/HttpApiDecodeError|octet-stream|secret|"\$id"/)
  })

  it("makes a union of the errors that share a status, each with a constant code", () => {
    expect(responses[409].content["application/json"].schema.anyOf.map(({ $ref }) => $ref.split("/").at(-1))).toEqual([
      "EmailTaken",
      "PriceChanged",
      expect.stringMatching(/^Legacy/)
    ])
    expect(document.components.schemas.EmailTaken.properties.error.properties.code).toEqual({
      type: "string",
      const: "EMAIL_TAKEN"
    })
    expect(document.components.schemas.PriceChanged.description).toBe("The price is no longer the quoted one.")
  })

  it("lists headers and cookies", () => {
    expect(responses[429].headers).toMatchObject({
      "X-RateLimit-Remaining": { required: true, schema: expect.any(Object) },
      "Set-Cookie": { description: expect.stringContaining("sid") },
      "Retry-After": { required: false }
    })
  })

  it("leaves the user's own schemas as they were", () => {
    const stock = OpenApi.fromApi(apiOf([endpoint("create", "POST", "/users", { payload: NewUser, success: Unknown })]))
    for (const name of ["NewUser", "Unknown"])
      expect(document.components.schemas[name]).toEqual(stock.components.schemas[name])
    expect(document.paths["/users"].post.requestBody).toEqual(stock.paths["/users"].post.requestBody)
    expect(document.components.schemas.Money.required).toEqual(["cents", "currency"])
  })

  it("shows each media type of a list", () => {
    const { content } = documentOf([Format.problem(), Format.jsonApi(), Format.text()]).paths["/health"].get
      .responses[500]
    expect(Object.keys(content)).toEqual(["application/problem+json", "application/vnd.api+json", "text/plain"])
  })

  it("follows changes that are made after binding, and a second binding", () => {
    const changed = HttpErrors.api(apiOf(endpoints))
      .add(group("more", [endpoint("more", "GET", "/more", { errors: [Errors.Removed] })]))
      .prefix("/v1")
      .annotate(OpenApi.Transform, (spec) => ({ ...spec, "x-saw": Object.keys(spec.components.schemas) }))
    class Rebound extends HttpErrors.api(changed, { format: Format.problem() }) {}
    const rebound = OpenApi.fromApi(Rebound)
    expect(Object.keys(rebound.paths["/v1/more"].get.responses[410].content)).toEqual(["application/problem+json"])
    expect(rebound["x-saw"]).toContain("Removed")
  })
})
