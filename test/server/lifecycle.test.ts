import {
  apiOf,
  endpoint,
  group,
  HttpServerRequest,
  HttpServerResponse,
  modes,
  start,
  startAll,
  startRouter,
  version,
  webHandler
} from "#harness"
import { Readable } from "node:stream"
import { Effect, Stream } from "effect"
import { Errors, Format, HttpErrors } from "effect-errdetail"
import { describe, expect, it, vi } from "vitest"
import { platformHas } from "../harness/platformFeatures.js"
import { call, secret, unknownBody, using } from "../harness/support.js"

const source = apiOf([endpoint("run", "GET", "/run")])
const api = HttpErrors.api(source)

/** A handler that says when it has started. */
const signalling = (effect) => {
  let started
  const hasStarted = new Promise((resolve) => (started = resolve))
  return { hasStarted, handlers: { run: () => Effect.andThen(Effect.sync(started), effect) } }
}

describe.each(modes)("served by %s", (mode) => {
  it.each([
    ["alone", Effect.never],
    ["with child fibers", Effect.all([Effect.never, Effect.race(Effect.never, Effect.never)], { concurrency: 2 })]
  ])("a client that leaves a handler %s is a 499, and no error", async (_, effect) => {
    const { hasStarted, handlers } = signalling(effect)
    const server = await using(start({ api, handlers, mode }))
    const controller = new AbortController()
    const response = server.call("/run", { signal: controller.signal })
    await hasStarted
    controller.abort()
    await expect(response).rejects.toThrow(/abort/)
    await vi.waitFor(() =>
      expect(server.logs.filter(({ annotations }) => annotations.status)).toMatchObject([
        { level: "Debug", annotations: { status: 499, code: "CANCELLED" } }
      ])
    )
    expect(server.logs.filter(({ level }) => level !== "Debug")).toEqual([])
    // A request that never ended would hold on to its memory and its scope.
    await vi.waitFor(() => expect(server.spans.map(({ status }) => status._tag)).toEqual(["Ended"]))
  })

  it("a request that outlasts a shutdown gets a 503", async () => {
    const { hasStarted, handlers } = signalling(Effect.never)
    const server = await start({ api, handlers, mode, options: { shutdownGrace: 100 } })
    const response = call(`${server.url}/run`)
    await hasStarted
    await server.close()
    expect((await response).body).toEqual({ error: { status: 503, title: "unavailable", code: "UNAVAILABLE" } })
  })

  it("a request that is nearly done at a shutdown finishes", async () => {
    const { hasStarted, handlers } = signalling(Effect.as(Effect.sleep(20), "done"))
    const server = await start({ api, handlers, mode })
    const response = call(`${server.url}/run`, { headers: { connection: "close" } })
    await hasStarted
    await server.close()
    expect((await response).body).toBe("done")
  })

  it.runIf(version === 3)(
    "a stopping server takes no new connection, and cuts an endless stream after the grace",
    async () => {
      const endless = HttpServerResponse.stream(Stream.concat(Stream.make(Buffer.from("a")), Stream.never))
      const server = await start({
        api,
        mode,
        handlers: { run: () => Effect.succeed(endless) },
        options: { shutdownGrace: 300 }
      })
      const response = await fetch(`${server.url}/run`)
      const closed = server.close()
      await vi.waitFor(() => expect(server.server.listening).toBe(false), { interval: 5 })
      await expect(response.text()).rejects.toThrow(/terminated/)
      await closed
    }
  )

  it("a response from fetch is passed on, although its headers cannot be changed", async () => {
    const proxied = () =>
      Effect.succeed(HttpServerResponse.raw(Response.redirect("http://localhost/there", 302), { status: 302 }))
    const { handler, dispose } = webHandler({ api, handlers: { run: proxied } })
    expect((await handler(new Request("http://localhost/run"))).headers.get("location")).toBe("http://localhost/there")
    await dispose()
  })

  const breaking = async function* () {
    yield Buffer.from("first")
    await new Promise((resolve) => setTimeout(resolve, 20))
    throw new Error(secret)
  }

  it.each([
    [
      "an Effect stream",
      () => HttpServerResponse.stream(Stream.concat(Stream.make(Buffer.from("first")), Stream.fail(new Error(secret))))
    ],
    ["a Node stream", () => HttpServerResponse.raw(Readable.from(breaking()))]
  ])("%s that fails after its first byte is cut off and logged", async (_, respond) => {
    const server = await using(start({ api, mode, handlers: { run: () => Effect.sync(respond) } }))
    const response = await fetch(`${server.url}/run`)
    expect(response.status).toBe(200)
    await expect(response.text()).rejects.toThrow(/terminated/)
    const errors = server.logs.filter(({ level }) => level === "Error")
    expect(errors).toMatchObject([
      { message: expect.stringContaining(secret), annotations: { requestId: response.headers.get("x-request-id") } }
    ])
  })

  it("a stream that ends well keeps its type and all its bytes", async () => {
    const stream = HttpServerResponse.stream(Stream.make(Buffer.from("a"), Buffer.from("b")), {
      contentType: "text/event-stream"
    })
    const server = await using(start({ api, mode, handlers: { run: () => Effect.succeed(stream) } }))
    expect(await server.call("/run")).toMatchObject({ text: "ab", headers: { "content-type": "text/event-stream" } })
  })

  describe.each(["before", "after"])("with other layers built %s ours", (order) => {
    it("every error has its CORS headers, and Vary keeps Accept", async () => {
      const negotiating = HttpErrors.api(source, { format: [Format.errdetail(), Format.problem()] })
      const layers = ({ cors }) => [cors({ allowedOrigins: ["https://a.example", "https://b.example"] })]
      const server = await using(
        start({ api: negotiating, mode, handlers: { run: () => Effect.die(secret) }, [order]: layers })
      )
      for (const [path, method] of [
        ["/run", "GET"],
        ["/run", "PUT"],
        ["/nowhere", "GET"]
      ]) {
        const { headers, body } = await server.call(path, { method, headers: { origin: "https://a.example" } })
        expect(body.error.code).toBeTypeOf("string")
        expect(headers["access-control-allow-origin"]).toBe("https://a.example")
        expect(headers.vary.split(", ").sort()).toEqual(["Accept", "Origin"])
      }
    })

    it("a middleware's own defect gets its answer", async () => {
      const layers = ({ middleware }) => [middleware(() => Effect.die(secret))]
      const server = await using(start({ api, mode, handlers: { run: () => Effect.succeed("") }, [order]: layers }))
      expect((await server.call("/run")).body).toEqual(unknownBody)
    })
  })

  it("a service without the layer does not start, and says why", async () => {
    await expect(start({ api, mode, handlers: { run: () => Effect.succeed("") }, withoutLayer: true })).rejects.toThrow(
      /HttpErrors\.layer/
    )
  })
})

it("two APIs on one router each keep their format, and a failure is logged once", async ({ skip }) => {
  skip(!platformHas.severalApisOnOneRouter)
  const second = HttpErrors.api(apiOf([]).add(group("other", [endpoint("other", "GET", "/other")])), {
    format: Format.problem()
  })
  const fail = () => new Errors.Unavailable()
  const server = await using(
    startAll([
      { api, handlers: { run: fail } },
      { api: second, handlers: { other: fail } }
    ])
  )
  expect((await server.call("/run")).headers["content-type"]).toBe("application/json")
  expect((await server.call("/other")).headers["content-type"]).toBe("application/problem+json")
  expect(server.logs).toHaveLength(2)
  for (const [path, type] of [
    ["/run", "application/json"],
    ["/other", "application/problem+json"]
  ]) {
    expect(await server.call(path, { method: "PUT" })).toMatchObject({ status: 405, headers: { "content-type": type } })
  }
})

describe("a plain router", () => {
  const routes = [
    ["GET", "/users/:id", Effect.fail(new Errors.NotFound({ message: "no such user" }))],
    ["GET", "/crash", Effect.die(secret)],
    [
      "POST",
      "/echo",
      HttpServerRequest.HttpServerRequest.pipe(
        Effect.flatMap((request) => request.json),
        Effect.flatMap(HttpServerResponse.json)
      )
    ]
  ]

  it("gets the same answers from the middleware", async () => {
    const server = await using(startRouter(routes, { format: Format.bborbe() }, { maxBodySize: 100 }))
    expect((await server.call("/users/1")).body).toEqual({ error: { code: "NOT_FOUND", message: "no such user" } })
    expect(server.logs[0].annotations.route).toBe("/users/:id")
    expect((await server.call("/crash")).body).toEqual({
      error: { code: "INTERNAL_ERROR", message: "Internal Server Error" }
    })
    expect((await server.call("/nowhere")).body.error.details.code).toBe("route_not_found")
    expect((await server.call("/echo", { method: "POST", body: "{" })).status).toBe(400)
    expect((await server.call("/echo", { json: "x".repeat(200) })).status).toBe(413)
    expect(await server.call("/echo", { json: [1] })).toMatchObject({
      body: [1],
      headers: { "x-request-id": expect.any(String) }
    })
  })

  it.runIf(version === 3)("gets a 405 for another method", async () => {
    const server = await using(startRouter(routes))
    expect(await server.call("/echo")).toMatchObject({ status: 405, headers: { allow: "POST" } })
  })
})
