// Runs in the browser, on another origin than the shop's.
import { FetchHttpClient } from "@effect/platform"
import { Effect } from "effect"
import { HttpErrors } from "effect-errdetail"
import { fieldErrors, readError } from "effect-errdetail/plain"
import { EmailTaken } from "../../examples/shop/errors.js"
import { Api } from "../../examples/shop/v3/api.js"

export const callShop = async (baseUrl: string) => {
  const payload = { email: "ada@example.com", password: "long enough" }
  const error = await HttpErrors.client(Api, { baseUrl }).pipe(
    Effect.flatMap((client) => Effect.andThen(client.users.register({ payload }), client.users.register({ payload }))),
    Effect.flip,
    Effect.provide(FetchHttpClient.layer),
    Effect.runPromise
  )
  const response = await fetch(`${baseUrl}/users`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: "{}"
  })
  return {
    typed: error instanceof EmailTaken && { email: error.email, hasRequestId: error.remote?.requestId !== undefined },
    plain: fieldErrors(await readError(response))
  }
}
