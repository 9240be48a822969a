import { Schemas } from "#harness"
import { Schema } from "effect"
import { HttpApiError, HttpApiSchema } from "effect/http-api"
import { describeKeptBodies } from "./keptBodies.js"

const encoded = (schema, encoding) => Schemas.withStatus(encoding(schema), 409)
const Why = Schema.Struct({ why: Schema.String })

class Slow extends Schema.TaggedError()("Slow", { wait: Schema.Int, why: Schema.String }) {}
const slowWith = (body, toBody, whyOf) =>
  HttpApiSchema.encodeToWithHeaders(
    { body: Schemas.withStatus(body, 429), headers: { "x-wait": Schema.Int } },
    {
      decode: ({ body, headers }) => new Slow({ wait: headers["x-wait"], why: whyOf(body) }),
      encode: ({ wait, why }) => ({ body: toBody(why), headers: { "x-wait": wait } })
    }
  )(Slow)
const slow = new Slow({ wait: 3, why: "Busy" })

describeKeptBodies([
  ["text", encoded(Schema.String, HttpApiSchema.asText()), 'Said "no"'],
  ["text of a type of its own", encoded(Schema.String, HttpApiSchema.asText({ contentType: "text/csv" })), "a,b"],
  [
    "JSON of a type of its own",
    encoded(Why, HttpApiSchema.asJson({ contentType: "application/x.why+json" })),
    { why: "No" }
  ],
  ["a form", encoded(Why, HttpApiSchema.asFormUrlEncoded()), { why: "a & b" }],
  ["the platform's, with a tag", HttpApiError.Conflict, new HttpApiError.Conflict({})],
  [
    "JSON with headers",
    slowWith(
      Why,
      (why) => ({ why }),
      ({ why }) => why
    ),
    slow,
    ["x-wait"]
  ],
  ["text with headers", slowWith(HttpApiSchema.asText()(Schema.String), String, String), slow, ["x-wait"]],
  [
    "headers alone",
    slowWith(
      HttpApiSchema.NoContent,
      () => undefined,
      () => "Busy"
    ),
    slow,
    ["x-wait"]
  ]
])
