import { randomUUID } from "node:crypto"
import { HttpServerResponse, startRouter } from "#harness"
import { Deferred, Effect } from "effect"
import { HttpErrors } from "effect-errdetail"
import { expect, it } from "vitest"
import { using } from "../harness/support.js"

const uuid = /^[\da-f]{8}-[\da-f-]{27}$/

const idOf = async (requestId, headers = { "x-trace": "edge-9" }) => {
  const echo = Effect.map(HttpErrors.requestId, (id) => HttpServerResponse.text(id))
  const { call } = await using(startRouter([["GET", "/", echo]], { requestId }))
  const response = await call("/", { headers })
  expect([response.status, response.headers["x-request-id"]]).toEqual([200, response.text])
  return response.text
}

const fail = () => {
  throw new Error("no id")
}

const ofGateway = (request) => request.headers["x-trace"]

it.each([
  ["reads the request", ofGateway, /^edge-9$/],
  ["passes its arguments on", (...args) => ofGateway(...args), /^edge-9$/],
  ["takes a size with a default, as nanoid does", (size = 5) => "n".repeat(size), /^nnnnn$/],
  ["takes an optional time, as ulid does", (time?) => (time === undefined ? "now" : fail()), /^now$/],
  ["takes an optional prefix", (prefix?) => `${prefix ?? "req"}-1`, /^req-1$/],
  ["is crypto.randomUUID", randomUUID, uuid],
  ["finds nothing", (request) => request.headers["x-other"], uuid],
  ["gives a line break", (_) => "a\r\nb: c", uuid],
  ["gives a number", () => 7, uuid],
  ["throws", fail, uuid],
  ["rejects", async (_) => fail(), uuid]
])("has a usable id from a function that %s", async (_, requestId, expected) => {
  expect(await idOf(requestId)).toMatch(expected)
})

it("keeps a sane X-Request-Id", async () => {
  expect(await idOf(ofGateway, { "x-request-id": "given", "x-trace": "edge-9" })).toBe("given")
})

it("is still known to work that outlives the request", async () => {
  const answered = Effect.runSync(Deferred.make())
  const seen = Effect.runSync(Deferred.make())
  const later = Deferred.await(answered).pipe(
    Effect.andThen(HttpErrors.requestId),
    Effect.flatMap((id) => Deferred.succeed(seen, id))
  )
  const detach = Effect.forkDetach ?? Effect.forkDaemon
  const handler = Effect.as(detach(Effect.interruptible(later)), HttpServerResponse.text("ok"))
  const { call } = await using(startRouter([["GET", "/", handler]]))
  const response = await call("/")
  Effect.runSync(Deferred.succeed(answered, undefined))
  expect(response.headers["x-request-id"]).toMatch(uuid)
  expect(await Effect.runPromise(Deferred.await(seen))).toBe(response.headers["x-request-id"])
})
