// Services that are made of several APIs, or mounted under a prefix.
import {
  apiOf,
  endpoint,
  FetchHttpClient,
  group,
  handlersOf,
  HttpApi,
  HttpApiClient,
  listen,
  modes,
  OpenApi,
  Router,
  routesOf,
  Schemas,
  security,
  start,
  version
} from "#harness"
import { Effect, Layer, Redacted, Schema } from "effect"
import { Errors, Format, HttpErrors } from "effect-errdetail"
import { describe, expect, it } from "vitest"
import { platformHas } from "../harness/platformFeatures.js"
import { EmailTaken, secret, using } from "../harness/support.js"

const NoNote = Schemas.foreignError("NoNote", 404, { id: Schema.String })
const Denied = Schemas.foreignError("Denied", 401)

const failures = {
  theirs: Effect.fail(new NoNote({ id: "7" })),
  ours: Effect.fail(new EmailTaken({ email: "a@b.c" })),
  crash: Effect.die(secret),
  fine: Effect.succeed("fine")
}
const notes = group("notes", [
  endpoint("save", "POST", "/notes", {
    payload: Schema.Struct({ outcome: Schema.String, text: Schema.String }),
    errors: [NoNote, EmailTaken]
  })
])
const tools = group("tools", [endpoint("ping", "GET", "/ping")])
const handlers = { save: ({ payload }) => failures[payload.outcome], ping: () => failures.fine }

const Web = HttpApi.make("web").add(notes)
const Cli = HttpApi.make("cli").add(tools)

const serving = (app) => using(listen(Router.serve(app, { disableLogger: true, disableListenLog: true })))

const save = (server, outcome, path = "/notes", headers = {}) =>
  server.call(path, { json: { outcome, text: "" }, headers })

const failureOf = (make, api, baseUrl, outcome) =>
  Effect.runPromise(
    make(api, { baseUrl }).pipe(
      Effect.flatMap((client) => Effect.flip(client.notes.save({ payload: { outcome, text: "" } }))),
      Effect.provide(FetchHttpClient.layer)
    )
  )

const expectAnswers = async (server, path = "/notes") => {
  expect((await save(server, "fine", path)).body).toBe("fine")
  expect((await save(server, "ours", path)).body).toMatchObject({ code: "EMAIL_TAKEN", email: "a@b.c" })
  expect((await save(server, "theirs", path)).body).toMatchObject({ code: "NO_NOTE", id: "7" })
  expect((await save(server, "crash", path)).body).toMatchObject({ code: "UNKNOWN" })
  expect((await server.call(path, { json: {} })).body.errors.map(({ pointer }) => pointer)).toEqual([
    "#/outcome",
    "#/text"
  ])
  expect(await server.call(path)).toMatchObject({ status: 405, headers: { allow: "POST" } })
  expect(server.logs.map(({ annotations }) => annotations.status)).toEqual([409, 404, 500, 400, 405])
}

const options = { format: Format.problem(), adopt: true }
const bind = (api, more?) => HttpErrors.api(api, { ...options, ...more })
const join = (...parts) => parts.reduce((all, part) => all.addHttpApi(part), HttpApi.make("all"))

describe.each(modes)("parts that are bound and then joined, served by %s", (mode) => {
  it.each([
    ["the whole", (api) => api],
    ["another binding", () => bind(join(Web, Cli))]
  ])("answer as one API, with handlers that are built from %s", async (_, handlersFrom) => {
    const api = bind(join(bind(Web), bind(Cli)))
    const server = await using(start({ api, handlers, mode, handlersFrom: handlersFrom(api) }))
    await expectAnswers(server)
    for (const make of [HttpApiClient.make, HttpErrors.client]) {
      expect(await failureOf(make, bind(Web), server.url, "theirs")).toStrictEqual(new NoNote({ id: "7" }))
      expect(await failureOf(make, bind(Web), server.url, "ours")).toBeInstanceOf(EmailTaken)
    }
  })

  it.runIf(mode !== "router" || platformHas.apiMiddlewareInsideRoutes)(
    "keep the prefix and the middleware that each level has added",
    async () => {
      const checked = []
      const auth = security("bearer", Denied, (token) =>
        checked.push(Redacted.value(token)) && Redacted.value(token) === "bad" ? new Denied() : Effect.void
      )
      for (const api of [
        bind(join(bind(Web.middleware(auth.tag))).prefix("/v1")),
        bind(join(bind(Web)).prefix("/v1").middleware(auth.tag)),
        bind(join(bind(HttpApi.make("web").add(notes.middleware(auth.tag))).prefix("/v1")))
      ]) {
        const server = await using(start({ api, handlers, auth, mode }))
        checked.length = 0
        expect((await save(server, "fine", "/v1/notes", { authorization: "Bearer bad" })).body.code).toBe("DENIED")
        expect(checked).toEqual(["bad"])
        server.logs.length = 0
        await expectAnswers(server, "/v1/notes")
      }
    }
  )
})

describe("the whole of joined parts", () => {
  it("has the OpenAPI document that it has when the parts are not bound", () => {
    const described = Web.annotate(OpenApi.Transform, (item) => ({ ...item, "x-team": "web" }))
    expect(OpenApi.fromApi(bind(join(bind(described), bind(Cli))))).toEqual(OpenApi.fromApi(bind(join(described, Cli))))
  })

  // On Effect 3 the router lets the unbound whole encode a bad request by itself.
  it.runIf(version === 4)("can be served by the layers of the parts", async () => {
    const parts = [bind(Web), bind(Cli)]
    const groups = parts.flatMap((part) => handlersOf(part, handlers))
    const layers = parts.map((part) => HttpErrors.layer(part))
    await expectAnswers(await serving(routesOf(join(...parts)).pipe(Layer.provide(groups), Layer.provide(layers))))
  })

  it("must be bound for a document", () => {
    expect(() => OpenApi.fromApi(join(bind(Web)))).toThrow(/Bind the outer API too/)
  })

  it.each([
    [{}, { format: Format.errdetail() }],
    [{}, { adopt: false }],
    [{ adopt: false }, { format: Format.tagged() }]
  ])("may have other options, if a part's client still reads it (%#)", async (ofPart, ofWhole) => {
    const part = bind(Web, ofPart)
    const { url } = await using(start({ api: bind(join(part), ofWhole), handlers }))
    for (const make of [HttpApiClient.make, HttpErrors.client]) {
      expect(await failureOf(make, part, url, "theirs")).toBeInstanceOf(NoNote)
      expect(await failureOf(make, part, url, "ours")).toBeInstanceOf(EmailTaken)
    }
  })

  it.each([
    [{ adopt: false }, {}, "NoNote"],
    [{}, { format: Format.craftgo() }, "EmailTaken"]
  ])("is refused if a part's client would lose an error (%#)", (ofPart, ofWhole, tag) => {
    expect(() => bind(join(bind(Web, ofPart)), ofWhole)).toThrow(
      new RegExp(`"notes.save" is from an API that was bound with other options, whose client could not read ${tag}`)
    )
  })
})

describe("a plugin with an API of its own", () => {
  const host = bind(HttpApi.make("host").add(notes).add(tools))
  const ownHandlers = handlersOf(host, handlers).slice(1)
  const hosting = (plugin, layers = [HttpErrors.layer(host)]) =>
    serving(routesOf(host).pipe(Layer.provide([...plugin, ...ownHandlers]), Layer.provide(layers)))

  it.each([
    ["the same options", () => bind(Web)],
    ["none", () => HttpErrors.api(Web)]
  ])("is answered by the host's layer, in the host's format, when it is bound with %s", async (_, plugin) => {
    await expectAnswers(await hosting(handlersOf(plugin(), handlers)))
  })

  it("may bring its own layer", async () => {
    const plugin = bind(Web)
    const [built, layer] = [handlersOf(plugin, handlers), HttpErrors.layer(plugin)]
    await expectAnswers(await hosting(built, [HttpErrors.layer(host), layer]))
    await expectAnswers(await hosting(built, [layer, HttpErrors.layer(host)]))
    await expectAnswers(await hosting(built.map(Layer.provide(layer))))
  })

  it("needs no binding on Effect 3, and is told to bind on Effect 4", async () => {
    const starting = hosting(handlersOf(Web, handlers))
    if (version === 3) await expectAnswers(await starting)
    else
      await expect(starting).rejects.toThrow(/"notes.save" was built from an API that is not bound.*A plugin can bind/)
  })

  it.runIf(version === 4)("is refused if it adopts and its host does not, or if no layer knows it", async () => {
    const plain = HttpErrors.api(Web)
    const app = routesOf(plain).pipe(Layer.provide(handlersOf(bind(Web), handlers)))
    await expect(serving(Layer.provide(app, HttpErrors.layer(plain)))).rejects.toThrow(/the same adopt for both/)
    await expect(serving(Layer.provide(app, HttpErrors.layer(bind(Cli))))).rejects.toThrow(/no layer was made from/)
  })
})

describe("an API on a prefixed router", () => {
  const prefixed = (prefix) =>
    Layer.effect(
      Router.HttpRouter,
      Effect.map(Router.HttpRouter, (router) => router.prefixed(prefix))
    )
  const api = bind(Web)
  const [groups, ours] = [handlersOf(api, handlers), HttpErrors.layer(api)]
  const provided = (...layers) => layers.reduce((app, layer) => Layer.provide(app, layer), routesOf(api))

  it.each([
    ["around the layer", "/api", provided(groups, ours, prefixed("/api"))],
    ["inside the layer", "/api", provided(prefixed("/api"), groups, ours)],
    ["on both sides", "/a/a", provided(prefixed("/a"), groups, ours, prefixed("/a"))],
    ["with a parameter", "/acme", provided(groups, ours, prefixed("/:tenant"))],
    ["with a slash at its end", "/api", provided(groups, ours, prefixed("/api/"))],
    ...(version === 4
      ? [["and the layer on the handlers alone", "/api", provided(groups.map(Layer.provide(ours)), prefixed("/api"))]]
      : [])
  ])("has its paths under the prefix only, with the prefix %s", async (_, prefix, app) => {
    const server = await serving(app)
    await expectAnswers(server, `${prefix}/notes`)
    for (const method of ["GET", "POST"])
      for (const path of ["/notes", "/x/y/z/notes"]) expect((await server.call(path, { method })).status).toBe(404)
  })

  it("can share its paths with another API under another prefix", async () => {
    const mounted = (prefix, format) => {
      const each = HttpErrors.api(apiOf([endpoint("run", "GET", "/run")]), { format })
      // Effect 3 collects all handlers in one router first.
      return routesOf(each).pipe(
        Layer.provide(handlersOf(each, { run: () => new Errors.Locked() })),
        Layer.fresh,
        Layer.provide(HttpErrors.layer(each)),
        Layer.provide(prefixed(prefix))
      )
    }
    const server = await serving(Layer.merge(mounted("/v1", Format.text()), mounted("/v2", Format.problem())))
    for (const [method, status] of [
      ["GET", 423],
      ["PUT", 405]
    ]) {
      const [v1, v2] = [await server.call("/v1/run", { method }), await server.call("/v2/run", { method })]
      expect([v1.status, v1.text, v2.body.status]).toEqual([status, expect.stringMatching(/^request failed/), status])
    }
  })
})
