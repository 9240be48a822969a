// Arrangements of routers and layers that services have, beside the usual one.
import { apiOf, endpoint, handlersOf, HttpServerResponse, listen, Router, routesOf, Schemas, version } from "#harness"
import { Effect, Layer, Schema } from "effect"
import { Errors, HttpErrors } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { secret, unknownBody, using } from "../harness/support.js"

const source = apiOf([
  endpoint("run", "POST", "/run/:name", {
    params: { name: Schemas.minLength(2) },
    payload: Schema.Struct({ a: Schema.String, b: Schema.String }),
    errors: [Errors.Locked]
  })
])
const api = HttpErrors.api(source)
const cases = { ok: Effect.succeed("fine"), declared: Effect.fail(new Errors.Locked()), crash: Effect.die(secret) }
const handlers = { run: ({ params }) => cases[params.name] }

const prefixed = (prefix) =>
  Layer.effect(
    Router.HttpRouter,
    Effect.map(Router.HttpRouter, (router) => router.prefixed(prefix))
  )

const serving = (app) => Router.serve(app, { disableLogger: true, disableListenLog: true })

const exits = []
const transaction = Router.middleware((app) =>
  Effect.onExit(app, ({ _tag }) => Effect.sync(() => exits.push(_tag)))
).layer
const routes = routesOf(api).pipe(Layer.provide(transaction))
const [groups, ours] = [handlersOf(api, handlers), HttpErrors.layer(api)]

const arrangements = {
  "a prefixed router around the layer": [
    "/v1",
    serving(routes.pipe(Layer.provide(groups), Layer.provide(ours), Layer.provide(prefixed("/v1"))))
  ],
  "a prefixed router inside the layer": [
    "/v1",
    serving(routes.pipe(Layer.provide(prefixed("/v1")), Layer.provide(groups), Layer.provide(ours)))
  ],
  ...(version === 4 && {
    "a layer that was built with another router": [
      "",
      serving(routes).pipe(Layer.provide(groups), Layer.provide(ours), Layer.provide(Layer.fresh(Router.layer)))
    ]
  })
}

describe.each(Object.entries(arrangements))("with %s", (_, [prefix, layer]) => {
  it("each failure has its answer and its one log line, and middleware sees a crash", async () => {
    const server = await using(listen(layer))
    const run = (name, json = { a: "", b: "" }) => server.call(`${prefix}/run/${name}`, { json })
    exits.length = 0
    expect(await run("ok")).toMatchObject({ body: "fine", headers: { "x-request-id": expect.any(String) } })
    expect((await run("declared")).body.error.code).toBe("LOCKED")
    expect((await run("crash")).body).toEqual(unknownBody)
    expect(exits).toEqual(["Success", "Success", "Failure"])
    expect((await run("x", {})).body.error.details.map(({ field }) => field)).toEqual(["name", "a", "b"])
    expect(server.logs.map(({ annotations }) => annotations.status)).toEqual([423, 500, 400])
  })
})

it("other routes of the router get their answers, and a mounted middleware answers in its own settings", async () => {
  const mapped = HttpErrors.middleware({ map: () => new Errors.Removed() })
  const others = [
    Router.add("GET", "/page", Effect.succeed(HttpServerResponse.text("page"))),
    Router.add("GET", "/crash", Effect.die(secret)),
    Router.add("GET", "/own", mapped(Effect.die(secret)))
  ]
  const server = await using(
    listen(serving(Layer.mergeAll(routes.pipe(Layer.provide(groups), Layer.provide(ours)), ...others)))
  )
  expect((await server.call("/page")).text).toBe("page")
  expect((await server.call("/crash")).body).toEqual(unknownBody)
  expect((await server.call("/own")).status).toBe(410)
  expect(server.logs).toHaveLength(2)
})
