// The first rule for effectful checks: one that the search runs sees what it would have seen on stock.
import { endpoint, HttpServerRequest, Schemas } from "#harness"
import { effectfulCheck, fiberLocal, startService, ways } from "#harness-differential"
import { libsql } from "#harness-sql"
import { Effect, Schema } from "effect"
import { describe, expect, it, onTestFinished } from "vitest"
import { call } from "../harness/support.js"
import { onFile, signal, useDatabase } from "../sql/database.js"
import { checksInTransaction } from "./checksInTransaction.js"
import { startBoth } from "./differential.js"

const json = (value, headers = {}) => ({
  headers: { "content-type": "application/json", ...headers },
  body: JSON.stringify(value)
})

const fieldsOf = ({ text }) => JSON.parse(text).error.details.map(({ field, code }) => field ?? code)

const serviceOf = (parts, path = "/") => ({
  endpoints: [endpoint("it", "POST", path, parts)],
  handlers: { it: () => Effect.succeed("ok") }
})

const checked = (check) => effectfulCheck(Schema.String, check)

describe.each(ways.filter((way) => way !== "plain"))("served by %s", (way) => {
  it.each(["inside", "around"])("a check in any part has the tenant that middleware %s has set", async (level) => {
    const tenant = fiberLocal("nobody")
    let seen = []
    const Own = checked((value) => Effect.map(tenant.get, (name) => (seen.push(name), value === name)))
    const parts = {
      params: { id: Schemas.numberFromString },
      query: { q: Own },
      headers: { "x-own": Own },
      payload: Schema.Struct({ age: Schema.Boolean, a: Own, b: Own })
    }
    const ask = await startBoth({ way, ...serviceOf(parts, "/:id"), [level]: (app) => tenant.provide(app, "acme") })
    const headers = { "x-own": "acme" }

    const good = await ask("/1?q=acme", json({ age: true, a: "acme", b: "acme" }, headers))
    expect([good.bound.status, seen]).toEqual([200, Array(8).fill("acme")])
    for (const [id, fields] of [
      ["x", ["id", "age", "b"]],
      ["1", ["age", "b"]]
    ]) {
      const { bound } = await ask(`/${id}?q=acme`, json({ age: 1, a: "acme", b: "other" }, headers), () => (seen = []))
      expect([fieldsOf(bound), seen]).toEqual([fields, Array(4).fill("acme")])
    }
  })

  it("a check that hangs is stopped inside the middleware, and the pure checks behind it still count", async () => {
    const events = []
    const note = (event) => Effect.sync(() => events.push(event))
    const slowToStop = Effect.andThen(Effect.sleep(20), note("check stopped"))
    const Hanging = checked(() => Effect.onInterrupt(Effect.andThen(note("check"), Effect.never), () => slowToStop))
    const payload = Schema.Struct({ age: Schema.Boolean, a: Hanging, b: Hanging, name: Schemas.minLength(2) })
    const inside = (app) => Effect.ensuring(Effect.timeout(app, "1 minute"), note("middleware ended"))
    const ask = await startBoth({ way, ...serviceOf({ payload }), inside })
    const { bound } = await ask("/", json({ age: 1, a: "", b: "", name: "" }), () => events.splice(0))
    expect([bound.status, fieldsOf(bound)]).toEqual([400, ["age", "name", "details_omitted"]])
    expect(events).toEqual(["check", "check stopped", "middleware ended"])
  })

  it("a check is stopped by the service's own timeout", async () => {
    const [started, stopped] = [signal(), signal()]
    const Hanging = checked(() => Effect.onInterrupt(Effect.andThen(started.give, Effect.never), () => stopped.give))
    const payload = Schema.Struct({ age: Schema.Boolean, a: Hanging })
    // The time is up as soon as the check has begun.
    const timeUp = Effect.andThen(started.wait, Effect.timeout(Effect.never, 0))
    const inside = (app) => Effect.raceFirst(Effect.interruptible(app), Effect.interruptible(timeUp))
    const server = await startService({
      way,
      bound: true,
      ...serviceOf({ payload }),
      inside,
      watch: () => (app) => app
    })
    onTestFinished(server.close)
    const { status } = await call(`${server.url ?? "http://localhost"}/`, { json: { age: 1, a: "" } }, server.handler)
    await Effect.runPromise(stopped.wait)
    expect(status).toBe(504)
  })
})

const [way] = ways

it("a check stops when the client leaves, before the middleware ends and before any other begins", async () => {
  const [started, ended] = [signal(), signal()]
  const events = []
  const note = (event) => Effect.sync(() => events.push(event))
  const hang = (value) => Effect.all([note(value), started.give, Effect.never])
  const Hanging = checked((value) =>
    Effect.onInterrupt(hang(value), () => Effect.andThen(Effect.sleep(20), note("stopped")))
  )
  const payload = Schema.Struct({ age: Schema.Boolean, a: Hanging, b: Hanging })
  const inside = (app) => Effect.ensuring(app, Effect.andThen(note("middleware ended"), ended.give))
  const server = await startService({ way, bound: true, ...serviceOf({ payload }), inside, watch: () => (app) => app })
  onTestFinished(server.close)
  const leaving = new AbortController()
  const asked = call(server.url, { json: { age: 1, a: "a", b: "b" }, signal: leaving.signal }).catch(() => "left")
  await Effect.runPromise(started.wait)
  leaving.abort()
  await Promise.all([asked, Effect.runPromise(ended.wait)])
  expect(events).toEqual(["a", "stopped", "middleware ended"])
  server.server.closeAllConnections()
})

it("a check gets the request as middleware has changed it", async () => {
  const header = Effect.map(HttpServerRequest.HttpServerRequest, ({ headers }) => headers["x-added"])
  const Added = checked((value) => Effect.map(header, (added) => added === value))
  const inside = (app) =>
    Effect.updateService(app, HttpServerRequest.HttpServerRequest, (request) =>
      request.modify({ headers: { ...request.headers, "x-added": "yes" } })
    )
  const parts = {
    headers: { "x-added": Schema.String },
    payload: Schema.Struct({ n: Schema.Boolean, a: Added, b: Added })
  }
  const ask = await startBoth({ way, ...serviceOf(parts), inside })
  expect(fieldsOf((await ask("/", json({ n: 1, a: "yes", b: "no" }))).bound)).toEqual(["n", "b"])
})

describe("in a transaction on SQLite", () => {
  checksInTransaction(
    useDatabase(
      "sqlite",
      onFile((file) => libsql(`file:${file}`))
    )
  )
})
