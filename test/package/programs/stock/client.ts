// The service's own client, which adopting does not touch. It must get each error as the value that was failed with.
import assert from "node:assert/strict"
import { Effect } from "effect"
import { ofHandlers, ofMiddleware } from "./errors.js"
import { Api, FetchHttpClient, HttpApiClient } from "./service.js"

/** The name is that of the error to fail with. Handlers read it from the body, and middleware from the token. */
const run = (name: string) =>
  HttpApiClient.make(Api, { baseUrl: `http://127.0.0.1:${process.env.PORT}` }).pipe(
    Effect.flatMap((client) => client.actions.run({ payload: { name } })),
    Effect.provide(FetchHttpClient.layer),
    Effect.provideService(FetchHttpClient.RequestInit, { headers: { authorization: `Bearer ${name}` } })
  )

assert.equal(await Effect.runPromise(run("nothing")), "done")

for (const [name, expected] of Object.entries({ ...ofHandlers, ...ofMiddleware })) {
  const error = await Effect.runPromise(Effect.flip(run(name)))
  assert.equal(error.constructor, expected.constructor, name)
  assert.deepEqual(error, expected)
}

// The types are still those of the classes.
const handled = (name: string): Promise<string> =>
  run(name).pipe(
    Effect.catchTags({
      TeamArchived: ({ since }) => Effect.succeed(since.toISOString()),
      InvoiceRejected: ({ status }) => Effect.succeed(status),
      UserQuotaReached: ({ limit }) => Effect.succeed(limit.toFixed()),
      Suspended: ({ until }) => Effect.succeed(until)
    }),
    Effect.runPromise
  )

assert.deepEqual(await Promise.all(["TeamArchived", "InvoiceRejected", "UserQuotaReached", "Suspended"].map(handled)), [
  "1970-01-01T00:00:00.000Z",
  "draft",
  "3",
  "Monday"
])
