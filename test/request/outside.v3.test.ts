// Where Effect 3 has no hook inside the service's middleware, the search runs no effect of the service's.
import { apiOf, endpoint, modes, Schemas, start } from "#harness"
import { Effect, Schema } from "effect"
import { HttpErrors } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { secret, unknownBody, using } from "../harness/support.js"
import { MoreSchemas } from "../validation/schemas.js"

describe.each(modes)("served by %s", (mode) => {
  const serve = async (isUnbound, handler = () => Effect.succeed("ok")) => {
    const lookUps = []
    const Email = MoreSchemas.lookUp(
      (email) => (lookUps.push(email), email === "taken" ? "Already a member" : email !== secret)
    )
    const payload = Schema.Struct({ age: Schema.Boolean, email: Email, name: Schemas.minLength(2) })
    const stock = apiOf([endpoint("it", "POST", "/", { payload, query: { by: Email, n: Schemas.numberFromString } })])
    const api = HttpErrors.api(stock)
    const { call } = await using(start({ api, mode, handlersFrom: isUnbound ? stock : api, handlers: { it: handler } }))
    return { call, lookUps }
  }
  const good = { age: true, email: "free", name: "Ada" }
  const fieldsOf = ({ body }) => body.error.details.map(({ field, code }) => field ?? code)

  it("a handler from the unbound API gets every pure detail, and no look-up", async () => {
    const { call, lookUps } = await serve(true)
    const response = await call("/?by=taken&n=x", { json: { age: 1, email: "taken", name: "" } })
    expect([fieldsOf(response), lookUps]).toEqual([["n", "age", "name"], []])
  })

  it.each([
    ["taken", "Already a member"],
    [secret, "The value is not valid"]
  ])("a request that only a look-up has refused is still a 400 (%s)", async (email, reason) => {
    const { call, lookUps } = await serve(true)
    const { status, body } = await call("/?by=free&n=1", { json: { ...good, email } })
    expect([status, lookUps]).toEqual([400, [email]])
    expect(body.error.details).toEqual([{ domain: "request.body", code: "invalid_value", field: "email", reason }])
  })

  it("a look-up that has refused the query is not blamed on the body", async () => {
    const { call, lookUps } = await serve(true)
    const { body } = await call("/?by=taken&n=1", { json: good })
    expect([body.error.details, lookUps]).toMatchObject([[{ domain: "request.query", field: "by" }], ["free", "taken"]])
  })

  it("a response that fails its schema is still a 500", async () => {
    const { call, lookUps } = await serve(true, () => Effect.succeed({ email: secret }))
    expect([(await call("/?by=free&n=1", { json: good })).body, lookUps]).toEqual([unknownBody, ["free", "free"]])
  })

  it.each([false, true])("behind a body that is not JSON only pure checks run (unbound: %s)", async (isUnbound) => {
    const { call, lookUps } = await serve(isUnbound)
    const init = { method: "POST", headers: { "content-type": "application/json" }, body: "{" }
    expect([fieldsOf(await call("/?by=taken&n=x", init)), lookUps]).toEqual([["invalid_format", "n"], []])
  })
})
