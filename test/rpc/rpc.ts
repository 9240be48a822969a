import { Effect } from "effect"
import { ApiError, Errors } from "effect-errdetail"
import { expect } from "vitest"
import { EmailTaken, secret } from "../harness/support.js"

const details = [{ field: "email", code: "taken", meta: { attempts: 2 } }]

/** What the server's one procedure fails with, by index. */
export const failures = [
  ApiError.wrap(new EmailTaken({ email: "a@b.c", retryAfter: 1500, cause: new Error(secret) }), secret, details),
  new Errors.Internal({ message: "Out of order", cause: new Error(secret) })
]

export const expectToCross = async (makeClient, protocol, Fetch) => {
  let wire = ""
  const recording = async (...request) => {
    const response = await fetch(...request)
    wire += await response.clone().text()
    return response
  }
  const received = await Effect.flatMap(makeClient, (client) =>
    Effect.forEach([0, 1], (index) => Effect.flip(client.fail({ index })))
  ).pipe(Effect.scoped, Effect.provide(protocol), Effect.provideService(Fetch, recording), Effect.runPromise)
  expect(received.map((error) => [error instanceof EmailTaken, { ...error }, error.cause])).toEqual([
    [true, { ...failures[0] }, undefined],
    [false, { ...failures[1] }, undefined]
  ])
  expect(wire).toContain("Out of order")
  expect(wire).not.toMatch(new RegExp(`${secret}|stack|rpc\\.ts`))
}
