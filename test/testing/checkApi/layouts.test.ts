import { readFileSync } from "node:fs"
import { apiOf, endpoint, group, HttpApi, HttpServerResponse, Schemas, start } from "#harness"
import { bodies, guard } from "#harness-check"
import { Effect, Schema } from "effect"
import { Errors, Format, HttpErrors } from "effect-errdetail"
import { checkApi } from "effect-errdetail/testing"
import { expect, it } from "vitest"
import { EmailTaken, using } from "../../harness/support.js"
import { checked, crashIf, route, seeds } from "./checked.js"

it("uploads files to a real server", async () => {
  const payload = bodies.multipart({ title: Schemas.minLength(1), note: Schema.optional(Schema.String) })
  const api = HttpErrors.api(apiOf(["sound", "faulty"].map((name) => endpoint(name, "POST", `/${name}`, { payload }))))
  const handlers = {
    sound: () => Effect.succeed("ok"),
    faulty: ({ payload: { file } }) => Effect.sync(() => crashIf(readFileSync(file.path).length === 0))
  }
  const { url } = await using(start({ api, handlers }))
  const options = { baseUrl: url, seed: 1, runs: 25, timeout: 20_000 }
  const { findings, endpoints } = await checkApi(api, fetch, options).catch((error) => error)
  expect(findings).toMatchObject([{ endpoint: "main.faulty", check: "server_error" }])
  expect(findings[0].request.body).not.toContain("note")
  expect(endpoints[0].statuses[200]).toBeGreaterThan(20)
})

it.each([{}, { adopt: true }, false])("knows the errors of middleware on the whole API (%#)", async (binding) => {
  const auth = guard(
    ({ bearer }) => bearer,
    Schemas.foreignError("NoEntry", 401),
    (token) => token === "sesame"
  )
  const change = (api) => api.middleware(auth.tag)
  const options = { binding, change, layers: auth, headers: { authorization: "Bearer sesame" }, runs: 5 }
  const { endpoints } = await checked([route("a", "GET /a")], options)
  expect(endpoints).toEqual([{ name: "main.a", statuses: { 200: 4, 401: 1 }, unseen: [] }])
})

it("judges a bound part by the format of the API that holds it", async () => {
  const part = HttpErrors.api(
    HttpApi.make("part").add(group("users", [endpoint("add", "POST", "/add", { errors: [EmailTaken] })])),
    { format: Format.problem() }
  )
  const api = HttpErrors.api(HttpApi.make("whole").addHttpApi(part.prefix("/users")), { format: Format.google() })
  const { url } = await using(start({ api, handlers: { add: () => Effect.fail(new EmailTaken({ email: "a" })) } }))
  const { endpoints } = await checkApi(api, fetch, { baseUrl: url, runs: 2, timeout: 20_000, warn: () => {} })
  expect(endpoints).toEqual([{ name: "users.add", statuses: { 409: 2 }, unseen: [] }])
})

it.each(seeds)("learns numbers, slugs, a Location and what it has sent (seed %i)", async (seed) => {
  const [users, posts, notes] = [new Map(), new Map(), new Set()]
  const Login = Schema.Struct({ email: Schema.String, password: Schema.String })
  const Post = Schema.Struct({ id: Schema.Int, slug: Schema.String })
  const found = (isFound) => (isFound ? "ok" : new Errors.NotFound())
  const errors = [Errors.NotFound, Errors.Conflict]
  let isSignedIn = true
  const { message, warnings, sent } = await checked(
    [
      route("logOut", "POST /logout", {}, () => ((isSignedIn = false), "ok")),
      route("logIn", "POST /sessions", { payload: Login, errors }, ({ payload }) =>
        found(users.get(payload.email) === payload.password)
      ),
      route("register", "POST /users", { payload: Login, errors }, ({ payload }) =>
        users.has(payload.email) ? new Errors.Conflict() : users.set(payload.email, payload.password) && "ok"
      ),
      route("byId", "GET /posts/:id", { params: { id: Schemas.numberFromString }, errors }, ({ params }) =>
        found(isSignedIn && posts.has(params.id))
      ),
      route("bySlug", "GET /read/:slug", { params: { slug: Schema.String }, errors }, ({ params }) =>
        found([...posts.values()].includes(params.slug))
      ),
      route(
        "pin",
        "PUT /pins",
        { payload: Schema.Struct({ postIds: Schemas.nonEmpty(Schema.Int) }), errors },
        ({ payload }) => found(payload.postIds.every((id) => posts.has(id)))
      ),
      route("publish", "POST /posts", { success: Post }, () => {
        const id = 73_000 + posts.size
        return { id, slug: posts.set(id, `post-${id}`).get(id) }
      }),
      route("note", "GET /notes/:noteId", { params: { noteId: Schema.String }, errors }, ({ params }) =>
        found(notes.has(params.noteId))
      ),
      route("jot", "POST /notes", { success: Schemas.withStatus(Schema.Void, 201) }, () => {
        const location = `/notes/${[...notes.add(`n${notes.size}x`)].at(-1)}`
        return Effect.succeed(HttpServerResponse.empty({ status: 201, headers: { location } }))
      })
    ],
    { seed, runs: 25 }
  )
  expect([message, warnings]).toEqual([undefined, []])
  expect(sent.slice(-25).every(({ url }) => url.endsWith("/logout"))).toBe(true)
})

it.each(seeds)("tries each id at an edge while the others exist (seed %i)", async (seed) => {
  const Made = Schema.Struct({ id: Schema.Int })
  const params = { teamId: Schemas.numberFromString, boardId: Schemas.numberFromString, id: Schemas.numberFromString }
  const reading = (name) =>
    route(name, `GET /${name}/:teamId/:boardId/cards/:id`, { params, errors: [Errors.NotFound] }, ({ params: ids }) => {
      for (const [key, id] of Object.entries({ teamId: 501, boardId: 502, id: 503 }))
        if (crashIf(key === name && ids[key] >= 2 ** 31) && ids[key] !== id) return new Errors.NotFound()
      return "ok"
    })
  const making = (name, id) => route(name, `POST /${name}`, { success: Made }, () => ({ id }))
  const routes = [
    ...Object.keys(params).map(reading),
    making("teams", 501),
    making("boards", 502),
    making("cards", 503)
  ]
  const { findings } = await checked(routes, { seed, runs: 25 })
  expect(findings.map(({ request }) => request.url)).toEqual([
    expect.stringContaining("/teamId/2147483648/"),
    expect.stringContaining("/boardId/501/2147483648/"),
    "http://localhost/id/501/502/cards/2147483648"
  ])
})
