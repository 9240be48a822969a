// Calls a server, which may be on the other version of Effect, in each format.
import assert from "node:assert/strict"
import { Effect } from "effect"
import { HttpErrors } from "effect-errdetail"
import { apis, FetchHttpClient } from "./api.js"
import { EmailTaken } from "./errors.js"
import { type FailureOf, same, type TagOf } from "./types.js"

export const makeClient = (api: (typeof apis)[number]["api"]) =>
  HttpErrors.client(api, { baseUrl: `http://127.0.0.1:${process.env.PORT}` })

for (const { api, format } of apis) {
  const client = await Effect.runPromise(Effect.provide(makeClient(api), FetchHttpClient.layer))
  const call = client.users.create({ payload: { email: "a@b.c" } })
  same<
    Extract<TagOf<FailureOf<typeof call>>, "EmailTaken" | "BadGateway" | "SlowDown" | "HttpApiDecodeError">,
    "EmailTaken" | "BadGateway"
  >()
  const error = await Effect.runPromise(Effect.flip(call))
  if (format.name === "text") assert.equal(error._tag, "Conflict")
  else assert.deepEqual(error instanceof EmailTaken && [error.email, error.remote?.format], ["a@b.c", format.name])
}
