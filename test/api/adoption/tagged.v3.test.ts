import { HttpApiSchema, HttpServerResponse } from "@effect/platform"
import { Schemas } from "#harness"
import { Schema } from "effect"
import { ApiError, Format, Wire } from "effect-errdetail"
import { expect, it } from "vitest"
import { describeKeptBodies } from "./keptBodies.js"

const contentType = "application/x.why+json"

const encoded = (schema, encoding) => Schemas.withStatus(HttpApiSchema.withEncoding(schema, encoding), 409)
const Why = Schema.Struct({ why: Schema.String })

describeKeptBodies([
  ["text", encoded(Schema.String, { kind: "Text" }), 'Said "no"'],
  ["text of a type of its own", encoded(Schema.String, { kind: "Text", contentType: "text/csv" }), "a,b"],
  // Early releases send all JSON as application/json.
  ...(HttpServerResponse.unsafeJson({}, { contentType }).headers["content-type"] === contentType
    ? [["JSON of a type of its own", encoded(Why, { kind: "Json", contentType }), { why: "No" }]]
    : []),
  ["a form", encoded(Why, { kind: "UrlParams" }), { why: "a & b" }]
])

it("a field is sent under the key of Schema.fromKey, unless a member has that", () => {
  const from = (key) => Schema.propertySignature(Schema.String).pipe(Schema.fromKey(key))
  class Odd extends ApiError.define()("Odd", { kind: "Conflict", fields: { a: from("status"), b: from("message") } }) {}
  const error = new Odd({ a: "1", b: "2" })
  const response = Wire.encode(error, { format: Format.tagged() })
  expect(JSON.parse(response.body)).toEqual(Schema.encodeSync(Odd)(error))
  expect(Wire.decode(response, { errors: [Odd] })).toMatchObject({ a: "1", b: "2", message: "Conflict" })
})
