// An NDJSON line is decoded wherever the handler pulls it, so the search of a bad line runs no effect of the service's.
import { apiOf, endpoint, Schemas, start } from "#harness"
import { Effect, Schema, Stream } from "effect"
import { HttpErrors } from "effect-errdetail/v4"
import { HttpApiSchema } from "effect/http-api"
import { expect, it } from "vitest"
import { using } from "../harness/support.js"
import { MoreSchemas } from "../validation/schemas.js"

it.runIf(HttpApiSchema.StreamNdjson)("a bad line gets the details of every pure check, and no look-up", async () => {
  const lookUps = []
  const Email = MoreSchemas.lookUp((email) => (lookUps.push(email), false))
  const pure = {
    n: Schemas.numberFromString,
    at: MoreSchemas.dateTime,
    big: Schemas.bigint,
    links: Schema.Array(Schema.NullOr(MoreSchemas.url))
  }
  const schema = Schema.Struct({ first: Schema.Boolean, email: Email, more: Schema.Array(Email), ...pure })
  const payload = HttpApiSchema.StreamNdjson({ schema })
  const api = HttpErrors.api(apiOf([endpoint("it", "POST", "/", { payload })]))
  const handlers = { it: (request) => Effect.as(Stream.runDrain(request.payload), "ok") }
  const { call } = await using(start({ api, handlers }))
  const line = { first: 1, email: "a", more: ["b"], n: "x", at: "x", big: "x", links: ["http://a.example", "x"] }
  const { body } = await call("/", { json: line, headers: { "content-type": "application/x-ndjson" } })
  expect([body.error.details.map(({ field }) => field), lookUps]).toEqual([["first", "n", "at", "big", "links[1]"], []])
})
