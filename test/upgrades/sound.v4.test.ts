// The trials at a layer's start refuse no sound service, and run none of its code.
import { apiOf, endpoint, Schemas, start } from "#harness"
import { Effect, Predicate, Schema, Stream } from "effect"
import { HttpErrors } from "effect-errdetail/v4"
import { HttpApiSchema } from "effect/http-api"
import { expect, it, vi } from "vitest"
import { using } from "../harness/support.js"

const serve = (success, result) =>
  using(
    start({
      api: HttpErrors.api(apiOf([endpoint("run", "GET", "/", { success })])),
      handlers: { run: () => Effect.succeed(result) }
    })
  )

const headers = { "x-page": "1" }
const withPage = (schema) => HttpApiSchema.WithHeaders(schema, { "x-page": Schema.String })

it.each([false, true])("a declaration that admits a stream is no stream (with headers: %s)", async (hasHeaders) => {
  const isRow = vi.fn(Predicate.isObject)
  const [row, body] = [Schema.declare(isRow), { id: 1 }]
  const server = await (hasHeaders
    ? serve(withPage(row), HttpApiSchema.withHeaders({ body, headers }))
    : serve(row, body))
  expect(isRow).not.toHaveBeenCalled()
  expect(await server.call("/")).toMatchObject({ status: 200, body })
})

it("a stream with a status, a keep-alive and required headers is served", async () => {
  const events = Schemas.withStatus(HttpApiSchema.StreamSse({ data: Schema.Int, keepAlive: "1 minute" }), 201)
  const server = await serve(withPage(events), HttpApiSchema.withHeaders({ body: Stream.make(1), headers }))
  expect(await server.call("/")).toMatchObject({ status: 201, headers, text: "data: 1\n\n" })
})
