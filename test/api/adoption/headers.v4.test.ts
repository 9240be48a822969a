import { apiOf, endpoint, FetchHttpClient, Schemas, start } from "#harness"
import { Effect, Schema } from "effect"
import { HttpErrors } from "effect-errdetail/v4"
import { HttpApiSchema } from "effect/http-api"
import { expect, it } from "vitest"
import { using } from "../../harness/support.js"

const Limited = Schemas.foreignError("Limited", 429, { plan: Schema.String, left: Schema.Int })
const body = Schema.Struct({ plan: Schema.String }).pipe(HttpApiSchema.status(429))
const headers = { "x-left": Schema.Int }

const mapped = Limited.pipe(
  HttpApiSchema.encodeToWithHeaders(
    { body, headers },
    {
      decode: ({ body, headers }) => new Limited({ plan: body.plan, left: headers["x-left"] }),
      encode: ({ plan, left }) => ({ body: { plan }, headers: { "x-left": left } })
    }
  )
)

it.each([
  ["encodeToWithHeaders", mapped, new Limited({ plan: "free", left: 3 }), "LIMITED"],
  [
    "WithHeaders",
    HttpApiSchema.WithHeaders(body, headers),
    HttpApiSchema.withHeaders({ body: { plan: "free" }, headers: { "x-left": 3 } }),
    "TOO_MANY_REQUESTS"
  ]
])("an adopted error keeps the headers that it has through %s", async (_, schema, error, code) => {
  const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/", { errors: [schema] })]), { adopt: true })
  const server = await using(start({ api, handlers: { run: () => Effect.fail(error) } }))
  expect(await server.call("/")).toMatchObject({
    status: 429,
    headers: { "x-left": "3" },
    body: { error: { code, data: { plan: "free" } } }
  })
  const call = Effect.flatMap(HttpErrors.client(api, { baseUrl: server.url }), (client) =>
    Effect.flip(client.main.run())
  )
  expect(await Effect.runPromise(Effect.provide(call, FetchHttpClient.layer))).toEqual(error)
})
